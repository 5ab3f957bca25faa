# A recording as a Sound, with its corrected track, and its annotation and creak in one TextGrid.
form Open a recording
    text File
endform
include ../shared/job.praat
include ../shared/objects.praat
include ../shared/opening.praat
@openRecording: file$
