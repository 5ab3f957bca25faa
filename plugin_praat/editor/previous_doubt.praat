include ../shared/in_editor.praat
@requirePitch: 0
@goToDoubt: pitch, "previous", selectionStart, selectionEnd
