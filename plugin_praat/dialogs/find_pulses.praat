form Find glottal pulses
    comment Select the Pitch too, and the pulses follow your corrections.
include ../shared/range_fields.praat
endform
include ../shared/job.praat
runScript: workers$ + "find_pulses.praat", "wavelet", pitch_floor, pitch_ceiling,
... "channel=" + string$ (channel)
