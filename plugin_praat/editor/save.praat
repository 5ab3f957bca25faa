# Saves the edits to the track, and to the TextGrids that were opened with it.
include ../shared/in_editor.praat
@requirePitch: 0
@beginJob: "save_edits"
@askForFilesOf: pitch
@handOver: pitch
@allObjects: "TextGrid"
for i to size (allObjects#)
    selectObject: allObjects# [i]
    @fileOf
    if fileOf.first$ <> "" and fileOf$ <> ""
        @handOver: allObjects# [i]
    elsif allObjects# [i] = edited
        appendInfoLine: selected$ (), " was not opened with the track. Save it with Praat's own command."
    endif
endfor
selectObject: edited
@runJob
@showReport
@stopIfFailed
