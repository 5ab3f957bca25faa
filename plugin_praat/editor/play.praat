include ../shared/job.praat
include ../shared/objects.praat
include ../shared/pitch_editor.praat
@requireSound
selectObject: soundOf, pitch
if selectionStart < selectionEnd
    runScript: workers$ + "add_hum.praat", selectionStart, selectionEnd
else
    runScript: workers$ + "add_hum.praat", windowStart, windowEnd
endif
hummed = selected ()
# The Sound goes at once, so that none is left behind; Praat plays from a copy of its own.
nocheck asynchronous Play
removeObject: hummed
selectObject: pitch
