# A copy of the selected Pitch in which neighbours follow the edits. A selected Sound helps.
include ../shared/job.praat
@beginJob: "follow_edits"
@runOnSelection
