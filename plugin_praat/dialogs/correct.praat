# Opens the Pitch, and its Sound with the TextGrid or else with its doubts.
include ../shared/menu.praat
include ../shared/correcting.praat
if numberOfSelected ("Pitch") = 0
    @completeSelection
endif
pitch = selected ("Pitch")
@firstSelected: "TextGrid"
textGrid = firstSelected
@firstSelected: "Sound LongSound"
sound = firstSelected
if sound = 0
    @findSound: pitch, 1
    sound = soundOf
endif
@correct: pitch, sound, textGrid
