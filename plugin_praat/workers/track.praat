# A Pitch for each selected Sound or LongSound.
form Track pitch
    word Method fusion
    real Pitch_floor 0
    real Pitch_ceiling 0
    text Settings
endform
include ../shared/job.praat
@beginJob: "track"
@askForTracking: method$, pitch_floor, pitch_ceiling, settings$
@runOnSelection
