# Saves what to_textgrid.praat would make. The file is either whole or as it was.
form Save as TextGrid
    text Output
    boolean Overwrite 0
endform
include ../shared/job.praat
@beginJob: "save_textgrid"
@askForOutput: output$, overwrite
@runOnSelection
