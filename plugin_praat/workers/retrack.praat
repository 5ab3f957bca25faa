# A copy of the selected Pitch in which a stretch is tracked anew from the selected Sound.
form Re-track
    real Start_time 0
    real End_time 1
    word Method fusion
    real Pitch_floor 0
    real Pitch_ceiling 0
    text Settings
endform
include ../shared/job.praat
@beginJob: "retrack"
@ask: "start", string$ (start_time)
@ask: "end", string$ (end_time)
@askForTracking: method$, pitch_floor, pitch_ceiling, settings$
@runOnSelection
