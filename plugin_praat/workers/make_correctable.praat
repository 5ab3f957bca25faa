# A copy of each selected Pitch, with the candidates that correcting needs.
include ../shared/job.praat
@beginJob: "make_correctable"
@runOnSelection
