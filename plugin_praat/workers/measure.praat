# A Table of the selected Pitch, by the intervals of a selected TextGrid.
form Measure
    sentence Tier
    sentence Labels
    integer Points 0
    boolean Per_interval 0
    text Settings
endform
include ../shared/job.praat
include ../shared/measuring.praat
@beginJob: "measure"
@askForMeasures
@runOnSelection
