"""Folders of recordings: finding them, their speakers, and the commands over a folder."""

import sys

from praatpitch.jobs import report

# Reports that a release pickled look for their class under this name.
sys.modules[f"{__name__}.report"] = report
