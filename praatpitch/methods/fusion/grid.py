"""The pitches and times at which all evidence is gathered.

Frames are 10 ms apart. The scorer takes them in pairs, called steps: what is measured in a long
window hardly differs within a pair, and measuring it once halves the work.
"""

import numpy as np

RATE = 8000
HOP = 80
STEP = 2 * HOP
TIME_STEP = HOP / RATE
BINS_PER_OCTAVE = 24
PITCHES = 34.0 * 2 ** (np.arange(124) / BINS_PER_OCTAVE)
