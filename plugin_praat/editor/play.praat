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
# Praat plays from a copy of its own, so the Sound can go at once.
asynchronous Play
removeObject: hummed
selectObject: pitch
