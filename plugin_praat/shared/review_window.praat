# The review in the Demo window: pass on each key, and show the answer.
# praatpitch/plugin/review_server.py is the other end. Include menu.praat first.
#
# Closing the window ends the script where it waits, so nothing may be left to do at that point.

include ../shared/review_drawing.praat
include ../shared/review_editor.praat

# What the review is about, as lines of a request; and the objects that go with one Sound.
review.request$ = ""
review.pitch = 0
review.textGrid = 0
# What the person is to know before starting. The Info window would cover the review.
review.notices$ = ""

procedure askForReview: .key$, .value$
    job.request$ = ""
    @ask: .key$, .value$
    review.request$ = review.request$ + job.request$
endproc

procedure requireFreeWindow
    if praatVersion < 6106
        exitScript: "The review window needs Praat 6.1.06 or later. Please update Praat, from praat.org."
    endif
    @windowIsFree
    if not windowIsFree
        exitScript: "Praat's Demo window is in use. Close it, and try again. A review in it is saved."
    endif
endproc

procedure runReviewWindow
    review.showing$ = ""
    review.editing = 0
    @prepareCanvas
    @canvasSize
    .selection# = selected# ()
    @startServer: "key 0 0 " + canvasSize$ + " ."
    repeat
        @showScreen
        if review.editing = 0
            @reselect: .selection#
        endif
        if not review.over
            @awaitInput
            .selection# = selected# ()
            @sendInput: awaitInput.line$
        endif
    until review.over
    @writeJobFile: "stop", ""
    if review.notices$ <> ""
        appendInfoLine: review.notices$
    endif
endproc

# As runOnFolder and runOnSelection, but what the job has to say waits for the window.
procedure runPreparation
    @runJob
    if job.error$ <> ""
        @showReport
        @stopIfFailed
    endif
    @answer: "report"
    review.notices$ = answer$
    @answer: "tokens"
    @askForReview: "tokens", answer$
endproc

procedure awaitInput
    repeat
        if praatVersion < 6452
            # Closing the window is no error, though these versions would report it as one.
            nocheck demoWaitForInput ()
            if not demoKeyPressed () and not demoClicked ()
                exitScript ()
            endif
        else
            demoWaitForInput ()
        endif
        .code = 0
        if demoKeyPressed ()
            .code = unicode (demoKey$ ())
        endif
        # Linux reports Shift, Control and Alt as keys. Of the shortcuts, only Praat's own for
        # undoing and zooming mean the same here.
        .isShortcut = demoCommandKeyPressed () and .code <> 26 and not index ("zio", demoKey$ ())
        # On Windows, Insert (also keypad 0 without NumLock) and F7 arrive as Enter and Ctrl-Z do.
        .isStray = windows and praatVersion >= 6435 and (.code = 10 or (.code = 26 and not demoCommandKeyPressed ()))
    until not ((.code >= 65505 and .code <= 65518) or .isShortcut or .isStray or demoOptionKeyPressed ())
    @canvasSize
    if review.editing
        .line$ = "edits 0 0 "
    elsif demoClicked ()
        .line$ = "click " + fixed$ (demoX (), 3) + " " + fixed$ (demoY (), 3) + " "
    else
        .line$ = "key " + string$ (.code) + " 0 "
    endif
    .line$ = .line$ + canvasSize$ + " ."
endproc

procedure startServer: .line$
    @beginJob: "start_review_window"
    job.request$ = job.request$ + review.request$
    @ask: "number", job.name$
    @ask: "showing", review.showing$
    @ask: "notices", review.notices$
    @handOverEdits: .line$
    @ask: "input", handOverEdits.line$
    .objects# = {review.pitch, review.textGrid}
    for .i to size (.objects#)
        @stillThere: .objects# [.i]
        if stillThere
            @handOver: .objects# [.i]
        endif
    endfor
    @ask: "inputs", string$ (job.inputs)
    @writeJobFile: "request", job.request$
    @trusted: "start", job.prefix$ + "request", ""
    if not fileReadable (job.prefix$ + "reply")
        @finishJob
        @stopIfFailed
    endif
    review.turn = 0
    @awaitScreen
    if not awaitScreen.came
        @abandonServer
        @explainSilence
        @stopIfFailed
    endif
endproc

procedure sendInput: .line$
    review.turn += 1
    awaitScreen.came = 0
    if fileReadable (job.prefix$ + "request")
        @handOverEdits: .line$
        @writeJobFile: "key" + string$ (review.turn), handOverEdits.line$
        @awaitScreen
    endif
    if not awaitScreen.came
        @abandonServer
        @startServer: .line$
    endif
endproc

# Gives up when the process has ended, or leaves the key lying, or takes minutes.
procedure awaitScreen
    .screen$ = job.prefix$ + "screen" + string$ (review.turn)
    .key$ = job.prefix$ + "key" + string$ (review.turn)
    .waited = 0
    .hopeless = 0
    stopwatch
    while not fileReadable (.screen$) and not .hopeless
        sleep (0.002)
        .waited += stopwatch
        if .waited > 0.5
            .hopeless = .waited > 180 or not fileReadable (job.prefix$ + "request")
            ... or (.waited > 5 and fileReadable (.key$))
        endif
    endwhile
    .came = fileReadable (.screen$)
endproc

# A process that was killed has left its files behind.
procedure abandonServer
    @deleteJobFile: "key" + string$ (review.turn)
    @deleteJobFile: "screen" + string$ (review.turn - 1)
    @deleteJobFile: "objects" + string$ (review.turn - 1)
    @deleteJobFile: "edits"
    @deleteJobFile: "note"
    @removeJobFiles
endproc

procedure showScreen
    job.reply$ = readFile$ (job.prefix$ + "screen" + string$ (review.turn))
    @answer: "error"
    if answer$ <> ""
        job.error$ = answer$
        @writeJobFile: "stop", ""
        @stopIfFailed
    endif
    if review.editing
        @closeEditor
    endif
    Read from file: job.prefix$ + "objects" + string$ (review.turn)
    .objects# = selected# ()
    @drawShapes: .objects#
    @answer: "title"
    demoWindowTitle: answer$
    @answer: "showing"
    review.showing$ = answer$
    @answer: "last"
    review.over = answer
    @answer: "play"
    if answer$ <> ""
        selectObject: .objects# [answer]
        # Praat plays from a copy of its own.
        nocheck asynchronous Play
    endif
    @answer: "changes"
    if answer$ <> ""
        @changePitch: .objects# [answer]
    endif
    @answer: "edit"
    if answer$ <> ""
        @openEditor: .objects#
    endif
    removeObject: .objects#
endproc

# The Pitch in the Objects window takes over the frames that are not -1 in the Matrix.
procedure changePitch: .changes
    @stillThere: review.pitch
    if stillThere
        @answer: "first_changed"
        .cell$ = "object [" + string$ (.changes) + ", ROW, col - " + string$ (answer - 1) + "]"
        .range$ = "col >= " + answer$ + " and col < " + string$ (answer + object [.changes].ncol)
        Formula: "if " + .range$ + " and " + replace$ (.cell$, "ROW", "1", 1) + " >= 0 then "
        ... + replace$ (.cell$, "ROW", "row", 1) + " else self fi"
        @answer: "ceiling"
        if answer$ <> ""
            # Only its editor can change the ceiling of a Pitch.
            View & Edit
            editor: review.pitch
                Change ceiling: answer
                Close
            endeditor
        endif
    endif
endproc
