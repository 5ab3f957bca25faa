# A Pitch NAME_melody, a TextGrid NAME_targets and a PitchTier NAME_targets of the selected Sound.
# A selected Pitch and TextGrid count.
form Find melody and targets
    text Settings
endform
include ../shared/job.praat
@beginJob: "melody"
@ask: "settings", settings$
@runOnSelection
