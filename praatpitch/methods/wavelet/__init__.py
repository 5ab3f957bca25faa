"""`wavelet`: glottal closures from the maxima of a dyadic wavelet transform, and their spacing.

S. Kadambe and G. F. Boudreaux-Bartels, "A pitch detector based on event detection using the
dyadic wavelet transform". `transform` holds section II and `detector` section III; `closures`
picks one pulse for each cycle of the finished track.
"""

from praatpitch.methods.wavelet.detector import METHOD
from praatpitch.methods.wavelet.settings import Wavelet

__all__ = ["METHOD", "Wavelet"]
