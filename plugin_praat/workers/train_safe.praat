# A model for the safe method, from the corrected tracks under a folder.
form Train SAFE
    text Folder
    text Output
    boolean Overwrite 0
endform
include ../shared/job.praat
@beginJob: "train_safe"
@askForOutput: output$, overwrite
@runOnFolder: folder$
