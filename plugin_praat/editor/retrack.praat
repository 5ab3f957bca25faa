form Re-track the selection
include ../shared/method_field.praat
include ../shared/range_fields.praat
    boolean Voice_every_frame 0
endform
include ../shared/job.praat
include ../shared/objects.praat
include ../shared/pitch_editor.praat
if selectionStart = selectionEnd
    exitScript: "First drag over the stretch that you want to track again."
endif
@requireSound
@beginJob: "retrack"
@ask: "in_place", "1"
@ask: "start", string$ (selectionStart)
@ask: "end", string$ (selectionEnd)
@askForTracking: method$, pitch_floor, pitch_ceiling,
... "channel=" + string$ (channel) + if voice_every_frame then "; voicing_threshold=0" else "" fi
# Methods learn the noise and the speaker from the sound around the stretch.
@extractPart: soundOf, selectionStart - 10, selectionEnd + 10
@handOver: extractPart
removeObject: extractPart
@handOver: pitch
@runJob
@changeInPlace
