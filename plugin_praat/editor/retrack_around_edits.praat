include ../shared/job.praat
include ../shared/objects.praat
include ../shared/pitch_editor.praat
@soundOf: pitch
@beginJob: "follow_edits"
@ask: "in_place", "1"
if soundOf
    @handOver: soundOf
endif
@handOver: pitch
job.seconds = 0
@runJob
@changeInPlace
