# Opens a Manipulation whose pitch points are the targets.
form Manipulate the targets
    real left_Time_range_(s) 0
    real right_Time_range_(s) 0 (= all)
include ../fields/manipulate_form.praat
endform
include ../shared/menu.praat
include ../fields/manipulate.praat
longest = 300
@completeSelection
@nameOf: sound
name$ = nameOf$
start = Get start time
end = Get end time
if right_Time_range > left_Time_range
    start = max (start, left_Time_range)
    end = min (end, right_Time_range)
endif
if end <= start or end - start > longest
    exitScript: "Choose a time range that lies in the sound and lasts at most ", longest, " s."
endif

@beginJob: "manipulation_parts"
@passFields
@ask: "start", string$ (start)
@ask: "end", string$ (end)
@handOverPart: sound, start - 5, end + 5
@handOver: pitch
if textGrid
    @handOver: textGrid
endif
@runJob
@showReport
@stopIfFailed
selectObject: made# [1], made# [2]
manipulation = noprogress To Manipulation
Rename: name$
plusObject: made# [3]
Replace pitch tier
removeObject: made#
selectObject: manipulation
@hasScreen
if hasScreen
    View & Edit
endif
