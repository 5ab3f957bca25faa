# Waiting for a slow job. praatpitch/plugin/background.py is the other end.
#
# While a script runs, only the Demo window's demoPeekInput keeps Praat answering. But Praat 7
# crashes if the user starts another script meanwhile, and so may Praat 6 from 6.4.52 on. There
# the script rests in a pause window, which a click renews.

waiting.note$ = homeDirectory$ + "/.praatpitch-0-unattended"

procedure awaitReply
    waiting.percent = 0
    waiting.left$ = ""
    waiting.silence = 0
    # Windows calls a program "Not Responding" after five seconds.
    @waitAtMost: 3
    if waiting.goesOn
        hasScreen = 0
        if job.watched
            @hasScreen
        endif
        windowIsFree = 0
        if hasScreen and praatVersion < 6452
            @windowIsFree
        endif
        if not hasScreen
            @awaitInInfo
        elsif windowIsFree
            @awaitInDemoWindow
        else
            @awaitInPauseWindow
        endif
    endif
endproc

# Under "praat --run" an editor is refused, where any other window would end Praat.
procedure hasScreen
    .selection# = selected# ()
    .probe = Create TextGrid: 0, 0.0123, "praatpitch", ""
    nocheck View & Edit alone
    nocheck editor: .probe
    .info$ = ""
    .info$ = nocheck Editor info
    endeditor
    hasScreen = index (.info$, "Editor name:") > 0
    removeObject: .probe
    @reselect: .selection#
endproc

# Leaves in windowIsFree whether no other script is waiting in the Demo window. Only Praat 6 minds.
procedure windowIsFree
    .selection# = selected# ()
    # demoClicked fails then, and opens no window otherwise. Only a command's failure can be caught.
    .probe = nocheck Create simple Matrix: "probe", 1, 1 + 0 * demoClicked (), "0"
    windowIsFree = .probe <> undefined
    if windowIsFree
        removeObject: .probe
    endif
    @reselect: .selection#
endproc

# Leaves in waiting.goesOn whether the job is still at work.
procedure waitAtMost: .seconds
    .waited = 0
    @timeSinceLastLook
    repeat
        sleep (0.02)
        @timeSinceLastLook
        .waited += timeSinceLastLook
        waiting.silence += timeSinceLastLook
        if fileReadable (job.prefix$ + "progress")
            .text$ = readFile$ (job.prefix$ + "progress")
            @deleteJobFile: "progress"
            waiting.percent = number (.text$)
            waiting.left$ = extractLine$ (.text$, " ")
            waiting.silence = 0
        endif
        waiting.goesOn = not fileReadable (job.prefix$ + "reply") and waiting.silence < 60
    until .waited >= .seconds or not waiting.goesOn
    waiting.state$ = string$ (waiting.percent) + " % done"
    if waiting.left$ <> ""
        waiting.state$ = waiting.state$ + ", " + waiting.left$
    endif
endproc

# On Windows a sleep lasts half as long again as was asked. But Praat has only one stopwatch, which
# a script that calls a worker may be using. A computer that was asleep has not been waiting.
procedure timeSinceLastLook
    timeSinceLastLook = 0.02
    if job.watched
        timeSinceLastLook = stopwatch
        timeSinceLastLook = min (timeSinceLastLook, 0.5)
    endif
endproc

procedure awaitInInfo
    .next = 0
    while waiting.goesOn
        if waiting.percent >= .next
            appendInfoLine: "praatpitch is working: ", waiting.state$
            .next = waiting.percent + 5
        endif
        @waitAtMost: 0.5
    endwhile
endproc

procedure awaitInDemoWindow
    demoWindowTitle: "praatpitch is working"
    .shown$ = ""
    while waiting.goesOn
        if waiting.state$ <> .shown$
            .shown$ = waiting.state$
            @drawProgress: "praatpitch is working", .shown$, waiting.percent
            demo Paint rounded rectangle: 0.85, 43, 57, 28, 36, 2
            demo Text: 50, "centre", 32, "half", "Stop (Esc)"
        endif
        demoPeekInput ()
        if demoClickedIn (43, 57, 28, 36) or demoKey$ () = unicode$ (27)
            demoWindowTitle: "praatpitch has stopped"
            @drawProgress: "Stopped", "You can close this window.", waiting.percent
            @stopJob
        endif
        @waitAtMost: 0.1
    endwhile
    demoWindowTitle: "praatpitch has finished"
    @drawProgress: "Finished", "You can close this window.", 100
endproc

procedure drawProgress: .heading$, .line$, .percent
    demo Erase all
    demo Helvetica
    demo Black
    demo Font size: 18
    demo Select inner viewport: 0, 100, 0, 100
    demo Axes: 0, 100, 0, 100
    demo Paint rectangle: "white", 0, 100, 0, 100
    demo Text special: 50, "centre", 68, "half", "Helvetica", 28, "0", .heading$
    demo Paint rectangle: 0.9, 20, 80, 53, 58
    demo Paint rectangle: "{0.2,0.45,0.75}", 20, 20.1 + 0.599 * .percent, 53, 58
    demo Text: 50, "centre", 46, "half", replace$ (.line$, "%", "\% ", 0)
endproc

procedure awaitInPauseWindow
    @writeJobFile: "unattended", ""
    # Any other script ends this one. With this note, "Show the running job" takes over.
    .note$ = unicode$ (601) + newline$ + "job=" + job.name$ + newline$ + "folder=" + job.folder$
    @trusted: "write", waiting.note$, .note$ + newline$ + "inputs=" + string$ (job.inputs)
    while waiting.goesOn
        beginPause: "praatpitch is working"
            comment: if waiting.silence < 5 then waiting.state$ + "." else "Python does not answer." fi
            comment: "Click Update to see how far it is, and to get the result."
            if praatVersion >= 6452
                comment: "If you use another script or plugin command meanwhile, come back"
                comment: "through Open > praatpitch > Show the running job."
            endif
        .clicked = endPause: "Stop", "Update", 2, 1
        if .clicked = 1 and not fileReadable (job.prefix$ + "reply")
            @trusted: "delete", waiting.note$, ""
            @stopJob
        endif
        @waitAtMost: 1.5
    endwhile
    @trusted: "delete", waiting.note$, ""
endproc

# Ends the script too. Python removes the job's files, unless it has just finished.
procedure stopJob
    @writeJobFile: "stop", ""
    if fileReadable (job.prefix$ + "reply")
        @removeJobFiles
    endif
    appendInfoLine: "praatpitch was stopped. Files that were finished are kept."
    exitScript ()
endproc
