include ../shared/job.praat
include ../shared/objects.praat
include ../shared/pitch_editor.praat
include ../shared/choosing.praat
@soundOf: pitch
selectObject: if soundOf then soundOf else pitch fi
@startBesideSelected
selectObject: pitch
@chooseOutput: "Save the track as a TextGrid", selected$ ("Pitch") + ".pitch.TextGrid"
runScript: workers$ + "save_textgrid.praat", output$, 1
