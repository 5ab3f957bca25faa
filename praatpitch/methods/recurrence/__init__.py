"""`recurrence`: the period from the diagonals of a recurrence plot.

J. Wang, "Robust pitch detection based on recurrence analysis and empirical mode decomposition".
`detector` holds the procedure of section 2, `modes` section 3 and `plot` section 4.
"""

from praatpitch.methods.recurrence.detector import METHOD
from praatpitch.methods.recurrence.settings import Recurrence

__all__ = ["METHOD", "Recurrence"]
