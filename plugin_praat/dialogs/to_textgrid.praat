form To TextGrid
    comment The track becomes the tiers voicing, f0 and frames. Also add:
    boolean Doubts 0
    boolean Creak_(needs_the_Sound) 0
endform
include ../shared/menu.praat
@firstSelected: "Sound LongSound"
if creak and firstSelected = 0
    selection# = selected# ()
    @findSound: selected ("Pitch"), 1
    if soundOf = 0
        exitScript: "Creak is found in the recording. Open it in the Objects window, and try again."
    endif
    selectObject: selection#, soundOf
    if numberOfSelected ("Pitch") > 1
        exitScript: "For creak, select one Pitch at a time."
    endif
endif
@beginJob: "make_textgrid"
@ask: "doubts", string$ (doubts)
@ask: "creak", string$ (creak)
@askForFilesOfSelected
@runOnSelection
