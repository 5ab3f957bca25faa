# Opening the editors for correcting, and pointing them at a doubt.

# Any of .sound and .textGrid may be 0. The Pitch editor comes last, so that it is in front.
procedure openEditors: .pitch, .sound, .textGrid, .start, .end
    if .textGrid
        selectObject: .textGrid
        if .sound
            plusObject: .sound
        endif
        View & Edit
        @showStretch: .textGrid, .start, .end
    endif
    selectObject: .pitch
    View & Edit
    @showStretch: .pitch, .start, .end
endproc

# Without a stretch it shows the first seconds, since drawing all of an interview takes minutes.
procedure showStretch: .object, .start, .end
    selectObject: .object
    .first = Get start time
    .last = Get end time
    .width = max (1, .end - .start + 0.5)
    if .start = undefined
        .start = .first
        .end = .first
        .width = 5
    endif
    .left = max (.first, min ((.start + .end - .width) / 2, .last - .width))
    editor: .object
        Zoom: .left, min (.left + .width, .last)
        Select: .start, .end
    endeditor
endproc

# Leaves the doubt that the job has found in answerStretch.start and .end, or undefined.
procedure answerStretch
    @answer: "start"
    .start = answer
    @answer: "end"
    .end = answer
endproc
