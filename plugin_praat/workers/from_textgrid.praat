# A Pitch from each selected TextGrid that holds a track.
include ../shared/job.praat
@beginJob: "read_textgrid"
@runOnSelection
