include ../shared/job.praat
include ../shared/objects.praat
include ../shared/pitch_editor.praat
selectObject: pitch
runScript: workers$ + "to_textgrid.praat"
