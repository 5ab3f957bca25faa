include ../shared/in_editor.praat
@startBesideSelected
if fileOf$ = ""
    @soundOf: pitch
    selectObject: if soundOf then soundOf else pitch fi
    @startBesideSelected
endif
@nameOf: pitch
@chooseOutput: "Save the track as a TextGrid", nameOf$ + ".pitch.TextGrid"
@beginJob: "save_textgrid"
@askForOutput: output$, 1
@askForFilesOf: pitch
@runOnSelection
