# Two Pitches, NAME_low and NAME_high, for each selected Sound or LongSound.
form Track two voices
    word Method comb
    real Pitch_floor 0
    real Pitch_ceiling 0
    text Settings
endform
include ../shared/job.praat
@beginJob: "track_voices"
@askForTracking: method$, pitch_floor, pitch_ceiling, settings$
@runOnSelection
