# Saves the edits to the track, and to the TextGrids that were opened with it.
include ../shared/in_editor.praat
@requirePitch: 0
@beginJob: "save_edits"
@askForFilesOf: pitch
@handOver: pitch
file$ = fileOf$
@allObjects: "TextGrid"
for i to size (allObjects#)
    selectObject: allObjects# [i]
    @fileOf
    if fileOf$ <> "" and fileOf$ = file$
        @handOver: allObjects# [i]
    endif
endfor
selectObject: edited
@runJob
@showReport
@stopIfFailed
