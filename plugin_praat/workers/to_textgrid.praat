# The selected Pitch, PointProcess or both as tiers, below a copy of a selected TextGrid.
include ../shared/job.praat
@beginJob: "make_textgrid"
@runOnSelection
