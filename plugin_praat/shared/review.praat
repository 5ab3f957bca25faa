# The steps of a review of folder$. opened$ is Python's note of the open file, and is handed back.

opened$ = ""
again = 0

procedure surveyFolder
    @beginJob: "survey_review"
    @runOnFolder: folder$
    @answer: "total"
    total = answer
    @answer: "unreviewed"
    unreviewed = answer
    @answer: "untracked"
    untracked = answer
endproc

procedure beginReviewJob: .command$
    @beginJob: .command$
    @ask: "folder", folder$
    @ask: "opened", opened$
    @ask: "again", string$ (again)
endproc

# .move$ is "resume", "next", "back" or "stay". At the end of the folder, opened$ is empty.
procedure openFile: .move$
    @beginReviewJob: "open_review"
    @ask: "move", .move$
    @runJob
    @showReport
    @stopIfFailed
    @answer: "opened"
    opened$ = answer$
    if opened$ <> ""
        pitch = made# [1]
        textGrid = made# [2]
        sound = 0
        @answer: "long_sound"
        if size (made#) = 3
            sound = made# [3]
        elsif answer$ <> ""
            @openLongSound: answer$
        endif
        @answer: "heading"
        heading$ = answer$
        @answerStretch
    endif
endproc

procedure openLongSound: .path$
    sound = nocheck Open long sound file: .path$
    if sound = undefined
        sound = 0
        appendInfoLine: .path$, ": this Praat cannot open it as a LongSound; convert it to WAV."
    else
        @answer: "name1"
        Rename: answer$
    endif
endproc

# Edits are always kept; .done also marks the file as reviewed. A failure is left in job.error$.
procedure saveFile: .done
    @beginReviewJob: "save_review"
    @ask: "done", string$ (.done)
    @handOver: pitch
    @stillThere: textGrid
    if stillThere
        @handOver: textGrid
    endif
    @runJob
    @showReport
    @answer: "opened"
    if answer$ <> ""
        opened$ = answer$
    endif
endproc

procedure closeFile
    nocheck removeObject: pitch
    nocheck removeObject: textGrid
    nocheck removeObject: sound
endproc
