# Having Python do one job. praatpitch/plugin/job.py is the other end, and describes the files.
#
#     @beginJob: "track"
#     @ask: "floor", "75"
#     @handOverSelection
#     @runJob
#     @stopIfFailed

if praatVersion >= 7000
    askForTrust ()
endif
plugin$ = replace_regex$ (defaultDirectory$, "[^/\\]+([/\\]\.)*$", "", 1)
workers$ = plugin$ + "workers/"
dialogs$ = plugin$ + "dialogs/"

procedure beginJob: .command$
    job.folder$ = environment$ ("TMPDIR")
    if job.folder$ = ""
        job.folder$ = environment$ ("TEMP")
    endif
    if job.folder$ = ""
        job.folder$ = temporaryDirectory$
    endif
    repeat
        job.name$ = string$ (randomInteger (100000000, 999999999))
        job.prefix$ = job.folder$ + "/.praatpitch-" + job.name$ + "-"
    until not fileReadable (job.prefix$ + "request")
    nocheck writeFile: job.prefix$ + "request", ""
    if not fileReadable (job.prefix$ + "request")
        exitScript: "praatpitch cannot write its working files in ", job.folder$,
        ... ". Make room there, or make that folder writable."
    endif
    # The schwa keeps Praat from writing Latin-1, which could not be told from UTF-8.
    job.request$ = unicode$ (601) + newline$
    job.inputs = 0
    job.seconds = 0
    job.slow = 0
    @ask: "protocol", "1"
    @ask: "command", .command$
endproc

procedure ask: .key$, .value$
    .value$ = replace$ (.value$, "%", "%25", 0)
    .value$ = replace$ (.value$, newline$, "%0A", 0)
    .value$ = replace$ (.value$, unicode$ (13), "%0D", 0)
    job.request$ = job.request$ + .key$ + "=" + .value$ + newline$
endproc

procedure askForTracking: .method$, .floor, .ceiling, .settings$
    @ask: "method", .method$
    @ask: "floor", string$ (.floor)
    @ask: "ceiling", string$ (.ceiling)
    @ask: "settings", .settings$
endproc

procedure askForOutput: .path$, .overwrite
    @ask: "output", .path$
    @ask: "overwrite", string$ (.overwrite)
endproc

procedure handOverSelection
    .objects# = selected# ()
    for .i to size (.objects#)
        @handOver: .objects# [.i]
    endfor
    if size (.objects#) > 0
        selectObject: .objects#
    endif
endproc

procedure handOver: .object
    selectObject: .object
    .kind$ = extractWord$ (selected$ (), "")
    job.inputs += 1
    .file$ = job.prefix$ + "in" + string$ (job.inputs)
    @ask: "kind" + string$ (job.inputs), .kind$
    @ask: "name" + string$ (job.inputs), selected$ (.kind$)
    if .kind$ = "Sound" or .kind$ = "LongSound"
        .duration = Get total duration
        job.seconds += .duration
    endif
    if .kind$ = "LongSound"
        .info$ = Info
        .path$ = extractLine$ (.info$, newline$ + "File name: ")
        # Decoders differ in where an MP3 starts, and the track must match what Praat shows.
        if fileReadable (.path$) and extractWord$ (.info$, newline$ + "File type: ") <> "MP3"
            @ask: "path" + string$ (job.inputs), .path$
        else
            nocheck Save as WAV file: .file$
        endif
    else
        nocheck Save as binary file: .file$
    endif
endproc

# Leaves the new objects in made#, selected, and what went wrong in job.error$.
procedure runJob
    job.slow = job.slow or job.seconds > 60
    @ask: "inputs", string$ (job.inputs)
    @ask: "slow", string$ (job.slow)
    nocheck writeFile: job.prefix$ + "request", job.request$
    job.python$ = ""
    if fileReadable (plugin$ + "python.txt")
        job.python$ = readFile$ (plugin$ + "python.txt")
        nocheck runSubprocess: job.python$, "-m", "praatpitch.plugin", job.name$
        if job.slow and fileReadable (job.prefix$ + "progress")
            @awaitReply
        endif
    endif
    made# = zero# (0)
    if fileReadable (job.prefix$ + "reply")
        @readReply
    else
        @explainSilence
    endif
    @removeJobFiles
endproc

procedure awaitReply
    .waits = 0
    .silentWaits = 0
    .shown = 0
    while not fileReadable (job.prefix$ + "reply") and .silentWaits < 600
        sleep (0.1)
        .waits += 1
        .silentWaits += 1
        if fileReadable (job.prefix$ + "progress")
            .percent = readFile (job.prefix$ + "progress")
            nocheck deleteFile: job.prefix$ + "progress"
            .silentWaits = 0
            if .waits > 30 and .percent >= .shown
                appendInfoLine: "praatpitch is working: ", .percent, " % done"
                .shown = .percent + 5
            endif
        endif
    endwhile
endproc

procedure readReply
    job.reply$ = readFile$ (job.prefix$ + "reply")
    @answer: "error"
    job.error$ = answer$
    @answer: "objects"
    made# = zero# (answer)
    for .i to size (made#)
        .object = nocheck Read from file: job.prefix$ + "out" + string$ (.i)
        if .object = undefined
            @removeJobFiles
            exitScript: "Praat could not read the result. Remove objects that you no longer need, and try again."
        endif
        made# [.i] = .object
        @answer: "name" + string$ (.i)
        Rename: answer$
    endfor
    if size (made#) > 0
        selectObject: made#
    endif
endproc

# Leaves a value of the reply in answer$, and as a number in answer.
procedure answer: .key$
    answer$ = extractLine$ (job.reply$, newline$ + .key$ + "=")
    answer$ = replace$ (answer$, "%0D", unicode$ (13), 0)
    answer$ = replace$ (answer$, "%0A", newline$, 0)
    answer$ = replace$ (answer$, "%25", "%", 0)
    answer = number (answer$)
endproc

procedure explainSilence
    job.reply$ = ""
    .remedy$ = "Open a terminal, type ""praatpitch plugin install"", and try again."
    if job.python$ = ""
        job.error$ = "the plugin does not know which Python to use. " + .remedy$
    elsif not fileReadable (job.python$)
        job.error$ = "the plugin cannot find its Python, which was at " + job.python$ + ". " + .remedy$
    else
        job.error$ = "the plugin got no answer from its Python (" + job.python$ + "). If the disk or "
        ... + "the memory is full, make room. If not, open a terminal and type ""praatpitch plugin check""."
    endif
endproc

procedure removeJobFiles
    for .i to job.inputs
        nocheck deleteFile: job.prefix$ + "in" + string$ (.i)
    endfor
    .i = 1
    while fileReadable (job.prefix$ + "out" + string$ (.i))
        nocheck deleteFile: job.prefix$ + "out" + string$ (.i)
        .i += 1
    endwhile
    nocheck deleteFile: job.prefix$ + "progress"
    nocheck deleteFile: job.prefix$ + "reply"
    nocheck deleteFile: job.prefix$ + "request"
endproc

procedure stopIfFailed
    if job.error$ <> ""
        exitScript: "praatpitch: ", job.error$, newline$, " "
    endif
endproc

procedure runOnSelection
    @handOverSelection
    @runJob
    @stopIfFailed
endproc

procedure runOnFolder: .folder$
    job.slow = 1
    @ask: "folder", .folder$
    @runJob
    @showReport
    @stopIfFailed
endproc

procedure showReport
    @answer: "report"
    if answer$ <> ""
        appendInfoLine: answer$
    endif
endproc
