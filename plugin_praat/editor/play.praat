include ../shared/in_editor.praat
@requireCurrentPitch
@requireSound: 0
# A doubt alone is too short to have a pitch that one can hear.
context = if stretchEnd - stretchStart < 1 then 0.5 else 0 fi
selectObject: sound, pitch
runScript: workers$ + "add_hum.praat", stretchStart - context, stretchEnd + context
hummed = selected ()
# Praat plays from a copy of its own, so the Sound can go at once.
asynchronous Play
removeObject: hummed
selectObject: edited
