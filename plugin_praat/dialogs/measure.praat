include ../shared/menu.praat
include ../shared/settings.praat
include ../fields/measure.praat
if numberOfSelected ("Pitch") = 0
    @completeSelection
endif
selection# = selected# ()
@firstSelected: "TextGrid"
@listTiersOf: firstSelected
tiers.none$ = "(the whole track)"
repeat
    selectObject: selection#
    @askSettings: "Measure"
    selectObject: selection#
    @firstSelected: "Sound LongSound"
    if (creak > 1 or contour > 1) and firstSelected = 0 and numberOfSelected ("Pitch") = 1
        @findSound: selected ("Pitch"), 1
        selectObject: selection#
        nocheck plusObject: soundOf
    endif
    @beginJob: "measure"
    @passFields
    @passRows
    @askForFilesOfSelected
    @handOverSelection
    @runJob
    @noteFailure
until complaint$ = ""
