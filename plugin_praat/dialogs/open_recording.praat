# Opens a recording with its corrected track, and its annotation and creak in one TextGrid.
include ../shared/menu.praat
include ../shared/editors.praat
@choosePath: "file", "Choose a recording, or its TextGrid, ELAN file or Pitch", ""
if chosenPath$ = ""
    exitScript ()
endif
include ../shared/opening.praat
@openRecording: chosenPath$
if pitch
    @offerToCloseOthers: pitch
    @answerStretch
    @openEditors: pitch, sound, textGrid, answerStretch.start, answerStretch.end
endif
@reselect: {sound, pitch, textGrid}
