# Opens the selected Pitch, and its Sound with the selected TextGrid or else with its doubts.
include ../shared/job.praat
include ../shared/objects.praat
include ../shared/editors.praat
pitch = selected ("Pitch")
@firstSelected: "TextGrid"
textGrid = firstSelected
@firstSelected: "Sound LongSound"
sound = firstSelected
if sound = 0
    @soundOf: pitch
    sound = soundOf
endif
@beginJob: if textGrid then "find_doubt" else "mark_doubts" fi
@handOver: pitch
@runJob
@stopIfFailed
if textGrid = 0
    textGrid = made# [1]
endif
@answerStretch
@openEditors: pitch, sound, textGrid, answerStretch.start, answerStretch.end
