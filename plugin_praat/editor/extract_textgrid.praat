include ../shared/in_editor.praat
@beginJob: "make_textgrid"
@askForFilesOf: pitch
@runOnSelection
