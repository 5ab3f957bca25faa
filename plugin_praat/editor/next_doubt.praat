include ../shared/job.praat
include ../shared/objects.praat
include ../shared/pitch_editor.praat
include ../shared/editors.praat
@goToDoubt: "next"
