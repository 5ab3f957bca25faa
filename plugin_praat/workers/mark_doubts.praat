# The doubts of each selected Pitch as a tier, below a copy of a selected TextGrid.
include ../shared/job.praat
@beginJob: "mark_doubts"
@runOnSelection
