# Sets sound, pitch and textGrid, and selects them. Any may be 0, and then the Info window says why.
procedure openRecording: .path$
    @beginJob: "open_recording"
    @ask: "file", .path$
    job.slow = 1
    @runJob
    @showReport
    @stopIfFailed
    @reselect: made#
    @firstSelected: "Pitch"
    pitch = firstSelected
    @firstSelected: "TextGrid"
    textGrid = firstSelected
    @firstSelected: "Sound"
    sound = firstSelected
    @answer: "long_sound"
    if answer$ <> ""
        sound = Open long sound file: answer$
    endif
    @reselect: {sound, pitch, textGrid}
endproc
