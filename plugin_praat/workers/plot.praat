# A picture file of the selected Sound with the selected Pitches, and a selected TextGrid.
form Plot
    text Output
    boolean Overwrite 0
    real Start_time 0
    real End_time 0
    text Settings
endform
include ../shared/job.praat
@beginJob: "plot"
@askForOutput: output$, overwrite
@ask: "start", string$ (start_time)
@ask: "end", string$ (end_time)
@ask: "settings", settings$
@runOnSelection
