# One HTML page with a picture of each track under a folder, worst first.
form Plot a folder
    text Folder
    text Output
    boolean Overwrite 0
endform
include ../shared/job.praat
@beginJob: "plot_folder"
@askForOutput: output$, overwrite
@runOnFolder: folder$
