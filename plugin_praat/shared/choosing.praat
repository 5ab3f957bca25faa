# Asking for a folder or a file. Cancel ends the script.

startFolder$ = homeDirectory$

procedure chooseFolder: .title$
    folder$ = chooseDirectory$: .title$
    if folder$ = ""
        exitScript ()
    endif
    startFolder$ = folder$
endproc

procedure startBesideSelected
    .info$ = Info
    .file$ = extractLine$ (.info$, "Associated file: ")
    if fileReadable (.file$)
        startFolder$ = left$ (.file$, rindex (.file$, "/") - 1)
    endif
endproc

# Praat itself asks before a file is replaced.
procedure chooseOutput: .title$, .name$
    # On Linux the dialog would save in the plugin's own folder. setWorkingDirectory is no way
    # out: Praat 7 crashes on a path that it spells differently.
    if not (windows or macintosh)
        .name$ = startFolder$ + "/" + .name$
    endif
    output$ = chooseWriteFile$: .title$, .name$
    if output$ = ""
        exitScript ()
    endif
endproc
