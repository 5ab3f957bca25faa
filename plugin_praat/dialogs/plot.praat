form Plot
    real Start_time_(s) 0
    real End_time_(s) 0 (= all)
    integer Channel 0 (= where the speech is)
endform
include ../shared/job.praat
include ../shared/choosing.praat
@chooseOutput: "Save the picture (.png, .pdf or .svg)", selected$ ("Pitch") + ".png"
runScript: workers$ + "plot.praat", output$, 1, start_time, end_time, "channel=" + string$ (channel)
