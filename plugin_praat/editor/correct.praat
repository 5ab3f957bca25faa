include ../shared/in_editor.praat
@requireCurrentPitch
@offerToCloseOthers: pitch
@openEditors: pitch, 0, 0, selectionStart, selectionEnd
editor: pitch
    Zoom: windowStart, windowEnd
endeditor
