form Track pitch
include ../fields/track_form.praat
    boolean Open_the_editors 1
endform
include ../shared/menu.praat
include ../shared/correcting.praat
include ../fields/track.praat
@firstSelected: "Sound LongSound"
sound = firstSelected
@firstSelected: "TextGrid"
textGrid = firstSelected
@beginJob: "track"
@passFields
@runOnSelection
if open_the_editors
    pitches# = made#
    @correct: pitches# [1], sound, textGrid
    selectObject: pitches#
endif
