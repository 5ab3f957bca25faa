"""The pitches and times at which all evidence is gathered."""

import numpy as np

RATE = 8000
HOP = 80
TIME_STEP = HOP / RATE
BINS_PER_OCTAVE = 24
PITCHES = 34.0 * 2 ** (np.arange(124) / BINS_PER_OCTAVE)
