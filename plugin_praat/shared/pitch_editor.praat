# What every command in the Pitch editor starts with. It leaves the script outside the editor.

editorInfo$ = Editor info
pitch = number (extractWord$ (editorInfo$, "Editor name:") - ".")
selectionStart = extractNumber (editorInfo$, "Selection start:")
selectionEnd = extractNumber (editorInfo$, "Selection end:")
windowStart = extractNumber (editorInfo$, "Window start:")
windowEnd = extractNumber (editorInfo$, "Window end:")
endeditor

procedure requireSound
    @soundOf: pitch
    if soundOf = 0
        exitScript: "This needs the recording too. Open it in the Objects window, under the same name as the Pitch."
    endif
endproc

procedure goToDoubt: .direction$
    @beginJob: "find_doubt"
    @ask: "direction", .direction$
    @ask: "start", string$ (selectionStart)
    @ask: "end", string$ (selectionEnd)
    @handOver: pitch
    @runJob
    @stopIfFailed
    @answerStretch
    if answerStretch.start = undefined
        appendInfoLine: selected$ (), " has no ", .direction$, " doubt."
    else
        @showStretch: pitch, answerStretch.start, answerStretch.end
    endif
endproc

# Takes over the frequencies that the job has made. Changing the ceiling gives the editor an Undo.
procedure changeInPlace
    @stopIfFailed
    @answer: "ceiling"
    editor: pitch
        Change ceiling: answer
    endeditor
    .frequencies = made# [1]
    selectObject: pitch
    Formula: "object [" + string$ (.frequencies) + ", row, col]"
    removeObject: .frequencies
endproc
