form Track two voices
    optionmenu Method 1
        option comb
        option alternate-comb
include ../shared/range_fields.praat
    positive Time_step_(s) 0.01
endform
include ../shared/job.praat
runScript: workers$ + "track_voices.praat", method$, pitch_floor, pitch_ceiling,
... "time_step=" + string$ (time_step) + "; channel=" + string$ (channel)
