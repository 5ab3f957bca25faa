include ../shared/menu.praat
@beginJob: "mark_doubts"
@askForFilesOfSelected
@runOnSelection
