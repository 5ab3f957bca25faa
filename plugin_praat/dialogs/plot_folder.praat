include ../shared/job.praat
include ../shared/choosing.praat
@chooseFolder: "Choose the folder with the tracks"
@chooseOutput: "Save the page of pictures", "pitch.html"
runScript: workers$ + "plot_folder.praat", folder$, output$, 1
