# Correcting in Praat's Pitch editor, beside a TextGrid editor with the sound.
include ../shared/editors.praat

# .sound and .textGrid may be 0. It shows the first doubt.
procedure correct: .pitch, .sound, .textGrid
    @offerToCloseOthers: .pitch
    @doubtsOf: .pitch
    .old = doubtsOf
    @beginJob: "mark_doubts"
    @ask: "legible", "1"
    @askForFilesOf: .pitch
    @handOver: .pitch
    if .sound
        @handOver: .sound
    endif
    if .textGrid
        @handOver: .textGrid
    endif
    @runJob
    @stopIfFailed
    .doubts = made# [size (made#)]
    if size (made#) > 1
        # The saved result has corrections that the Pitch lacks.
        @showReport
        .pitch = made# [1]
    elsif .old
        if objectsAreIdentical (.old, .doubts)
            removeObject: .doubts
            .doubts = .old
        else
            @closeEditors: .old
        endif
    endif
    @tellReason: .textGrid > 0
    @openEditors: .pitch, .sound, if .textGrid then .textGrid else .doubts fi, answerStretch.start, answerStretch.end
endproc

# Leaves in doubtsOf the TextGrid that `correct` has made for the Pitch, or 0.
procedure doubtsOf: .pitch
    @nameOf: .pitch
    .wanted$ = nameOf$ + "_doubts"
    @alongside: .pitch, "Pitch TextGrid"
    doubtsOf = 0
    .owner = 0
    for .i to size (alongside#)
        @nameOf: alongside# [.i]
        if numberOfSelected ("Pitch") and nameOf$ + "_doubts" = .wanted$
            .owner = alongside# [.i]
        elsif nameOf$ = .wanted$ and .owner = .pitch
            doubtsOf = alongside# [.i]
        endif
    endfor
    selectObject: .pitch
endproc

# In the Info window, where no editor shows the reasons.
procedure tellReason: .unseen
    @answerStretch
    @answer: "reason"
    if .unseen and answer$ <> ""
        appendInfoLine: "Doubt at ", fixed$ (answerStretch.start, 2), " s: ", answer$
    endif
endproc

# It moves all editors of the recording, since Praat may not have linked them.
procedure goToDoubt: .pitch, .direction$, .from, .to
    @doubtsOf: .pitch
    @beginJob: "find_doubt"
    @ask: "direction", .direction$
    @ask: "start", string$ (.from)
    @ask: "end", string$ (.to)
    @askForFilesOf: .pitch
    if doubtsOf
        @handOver: doubtsOf
    endif
    @handOver: .pitch
    @runJob
    @stopIfFailed
    @answerStretch
    if answerStretch.start = undefined
        appendInfoLine: selected$ (), " has no ", .direction$, " doubt."
    else
        .unseen = 1
        @alongside: .pitch, "Sound LongSound TextGrid Pitch"
        for .i to size (alongside#)
            @hasEditor: alongside# [.i]
            if hasEditor
                @showStretch: alongside# [.i], answerStretch.start, answerStretch.end
                .unseen = .unseen and alongside# [.i] <> doubtsOf
            endif
        endfor
        @tellReason: .unseen
        selectObject: .pitch
    endif
endproc

# Takes over the frequencies that the job has made. Changing the ceiling gives the editor an Undo.
procedure changeInPlace: .pitch
    @stopIfFailed
    @answer: "ceiling"
    editor: .pitch
        Change ceiling: answer
    endeditor
    .new$ = "object [" + string$ (made# [1]) + ", row, col]"
    selectObject: .pitch
    Formula: "if " + .new$ + " < 0 then self else " + .new$ + " fi"
    removeObject: made# [1]
endproc
