include ../shared/in_editor.praat
@requirePitch: 0
@goToDoubt: pitch, "next", selectionStart, selectionEnd
