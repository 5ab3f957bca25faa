# A PointProcess for each selected Sound or LongSound; it follows a selected Pitch.
form Find glottal pulses
    word Method wavelet
    real Pitch_floor 0
    real Pitch_ceiling 0
    text Settings
endform
include ../shared/job.praat
@beginJob: "find_pulses"
@askForTracking: method$, pitch_floor, pitch_ceiling, settings$
@runOnSelection
