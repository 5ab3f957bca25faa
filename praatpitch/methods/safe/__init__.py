"""`safe`: the pitch that best explains the prominent peaks of the signal-to-noise spectrum.

W. Chu and A. Alwan, "SAFE: a statistical algorithm for F0 estimation for both clean and noisy
speech". `peaks` holds section 2.1, `model` section 2.2 and `posterior` equations 4 to 8;
`harmonics` and `speaker` go beyond the paper.
"""

from praatpitch.methods.safe.posterior import METHOD
from praatpitch.methods.safe.settings import Safe

__all__ = ["METHOD", "Safe"]
