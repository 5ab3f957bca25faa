# Asking for a folder or a file. Cancel ends the script.

procedure chooseFolder: .title$
    folder$ = chooseDirectory$: .title$
    if folder$ = ""
        exitScript ()
    endif
endproc

# Praat itself asks before a file is replaced.
procedure chooseOutput: .title$, .name$
    output$ = chooseWriteFile$: .title$, .name$
    if output$ = ""
        exitScript ()
    endif
endproc
