form Track pitch
include ../shared/method_field.praat
include ../shared/range_fields.praat
    positive Time_step_(s) 0.01
    boolean Open_the_editors 1
endform
include ../shared/job.praat
include ../shared/objects.praat
@firstSelected: "Sound LongSound"
sound = firstSelected
@firstSelected: "TextGrid"
textGrid = firstSelected
runScript: workers$ + "track.praat", method$, pitch_floor, pitch_ceiling,
... "time_step=" + string$ (time_step) + "; channel=" + string$ (channel)
if open_the_editors
    pitches# = selected# ()
    selectObject: sound, pitches# [1]
    if textGrid
        plusObject: textGrid
    endif
    runScript: dialogs$ + "correct.praat"
    selectObject: pitches#
endif
