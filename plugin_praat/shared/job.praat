# Having Python do one job. praatpitch/plugin/job.py is the other end, and describes the files.
#
#     @beginJob: "track"
#     @ask: "floor", "75"
#     @handOverSelection
#     @runJob
#     @stopIfFailed

plugin$ = replace_regex$ (defaultDirectory$, "[^/\\]+([/\\]\.)*$", "", 1)
workers$ = plugin$ + "workers/"
dialogs$ = plugin$ + "dialogs/"
# 1 if a person is there, who is then shown a slow job's progress and can stop it.
job.watched = 0

include ../shared/job_files.praat
include ../shared/waiting.praat

procedure beginJob: .command$
    if windows and praatVersion < 6317
        exitScript: "praatpitch needs Praat 6.3.17 or later on Windows: this one cannot start ",
        ... "Python. Please update Praat, from praat.org."
    endif
    @nameJob
    # The schwa keeps Praat from writing Latin-1, which could not be told from UTF-8.
    job.request$ = unicode$ (601) + newline$
    job.inputs = 0
    job.seconds = 0
    job.slow = 0
    @ask: "protocol", "2"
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

# Selects those of the objects that are still there.
procedure reselect: .objects#
    selectObject ()
    for .i to size (.objects#)
        nocheck plusObject: .objects# [.i]
    endfor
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
    .part$ = "in" + string$ (job.inputs)
    @ask: "kind" + string$ (job.inputs), .kind$
    @ask: "name" + string$ (job.inputs), selected$ (.kind$)
    @fileOf
    @ask: "origin" + string$ (job.inputs), fileOf$
    @ask: "first_file" + string$ (job.inputs), fileOf.first$
    if .kind$ = "Sound" or .kind$ = "LongSound"
        .duration = Get total duration
        job.seconds += .duration
    elsif .kind$ = "Pitch"
        .duration = Get total duration
        job.seconds += .duration / 100
    endif
    if .kind$ = "LongSound"
        .info$ = Info
        .path$ = extractLine$ (.info$, newline$ + "File name: ")
        # Decoders differ in where an MP3 starts, and the track must match what Praat shows.
        if fileReadable (.path$) and extractWord$ (.info$, newline$ + "File type: ") <> "MP3"
            @ask: "path" + string$ (job.inputs), .path$
        else
            @saveJobObject: .part$
        endif
    else
        @saveJobObject: .part$
    endif
endproc

# Leaves in fileOf$ the user's file that the selected object stands for, with forward slashes.
procedure fileOf
    .info$ = Info
    fileOf$ = extractLine$ (.info$, if numberOfSelected ("LongSound") then newline$ + "File name: " else "Associated file: " fi)
    # For an object that came from Python, see job.py.
    .first$ = ""
    if index_regex (fileOf$, "\.praatpitch-[0-9]+-out[0-9]+$")
        .first$ = right$ (fileOf$, length (fileOf$) + 1 - rindex (fileOf$, ".praatpitch-"))
        .origins$ = fileOf$ - .first$ + ".praatpitch-0-origins"
        fileOf$ = ""
        if fileReadable (.origins$)
            @unescaped: extractLine$ (readFile$ (.origins$), newline$ + .first$ + "=")
            fileOf$ = unescaped$
        endif
    endif
    if windows
        fileOf$ = replace$ (fileOf$, "\", "/", 0)
    endif
    if fileOf$ <> "" and not fileReadable (fileOf$)
        fileOf$ = ""
    endif
endproc

# Leaves the new objects in made#, selected, and what went wrong in job.error$.
procedure runJob
    # On Windows a virus scanner can hold up even the start of Python.
    job.slow = job.slow or job.seconds > 60 or (job.watched and (job.seconds > 5 or windows))
    @ask: "inputs", string$ (job.inputs)
    @ask: "slow", string$ (job.slow)
    @writeJobFile: "request", job.request$
    if fileReadable (plugin$ + "python.txt")
        @trusted: "start", job.prefix$ + "request", ""
        if job.slow and fileReadable (job.prefix$ + "progress")
            @awaitReply
        endif
    endif
    @finishJob
endproc

procedure finishJob
    made# = zero# (0)
    if fileReadable (job.prefix$ + "reply")
        @readReply
    else
        @explainSilence
    endif
    @removeJobFiles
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
    @unescaped: extractLine$ (job.reply$, newline$ + .key$ + "=")
    answer$ = unescaped$
    answer = number (answer$)
endproc

procedure unescaped: .text$
    .text$ = replace$ (.text$, "%0D", unicode$ (13), 0)
    .text$ = replace$ (.text$, "%0A", newline$, 0)
    unescaped$ = replace$ (.text$, "%25", "%", 0)
endproc

procedure explainSilence
    job.reply$ = ""
    .python$ = ""
    if fileReadable (plugin$ + "python.txt")
        .python$ = readFile$ (plugin$ + "python.txt")
    endif
    .remedy$ = "Run its installer again, or open a terminal and type ""praatpitch plugin "
    if .python$ = ""
        job.error$ = "the plugin does not know which Python to use. " + .remedy$ + "install""."
    elsif not fileReadable (.python$)
        job.error$ = "the plugin cannot find its Python, which was at " + .python$ + ". "
        ... + .remedy$ + "install""."
    else
        job.error$ = "the plugin got no answer from its Python (" + .python$ + "). If the disk or "
        ... + "the memory is full, make room. " + .remedy$ + "check""."
    endif
endproc

procedure stopIfFailed
    if job.error$ <> ""
        exitScript: "praatpitch: ", job.error$, newline$, " "
    endif
endproc

procedure runOnSelection
    @handOverSelection
    @runJob
    @showReport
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
