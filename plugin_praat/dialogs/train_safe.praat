include ../shared/job.praat
include ../shared/choosing.praat
@chooseFolder: "Choose the folder with the corrected tracks"
@chooseOutput: "Save the model", "my.safe.json"
runScript: workers$ + "train_safe.praat", folder$, output$, 1
