# A Sound NAME_enhanced for each selected Sound or LongSound.
form Enhance harmonics
    text Settings
endform
include ../shared/job.praat
@beginJob: "enhance"
@ask: "settings", settings$
@runOnSelection
