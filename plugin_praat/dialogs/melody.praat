form Find melody and targets
include ../fields/melody_form.praat
endform
include ../shared/menu.praat
include ../fields/melody.praat
@completeSelection
@beginJob: "melody"
@passFields
@runOnSelection
