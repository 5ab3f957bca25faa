# Asking for a folder or a file, in a dialog that opens in startFolder$.

startFolder$ = homeDirectory$

# Leaves a path in chosenPath$, or nothing after Cancel. .kind$ is "folder", "file" or "output".
procedure choosePath: .kind$, .title$, .name$
    .selection# = selected# ()
    .script$ = plugin$ + "shared/chooser.praat"
    @drawJobNumber
    .copy$ = startFolder$ + "/.praatpitch-" + string$ (drawJobNumber) + "-chooser.praat"
    @trusted: "write", .copy$, readFile$ (.script$)
    if fileReadable (.copy$)
        .script$ = .copy$
    else
        .copy$ = ""
    endif
    runScript: .script$, .kind$, .title$, .name$, .copy$, plugin$ + "shared/trusted.praat"
    chosenPath$ = Get value: 1, "path"
    Remove
    @reselect: .selection#
endproc

# Leaves a path in folder$. Cancel ends the script.
procedure chooseFolder: .title$
    @choosePath: "folder", .title$, ""
    if chosenPath$ = ""
        exitScript ()
    endif
    folder$ = chosenPath$
    startFolder$ = folder$
endproc

procedure startBesideSelected
    @fileOf
    if fileOf$ <> ""
        startFolder$ = left$ (fileOf$, rindex (fileOf$, "/") - 1)
    endif
endproc

# Leaves a path in output$. The user has agreed if a file is replaced by it. Cancel ends the script.
procedure chooseOutput: .title$, .name$
    repeat
        # On Linux the dialog returns to the folder of the last save, whichever study that was for.
        @choosePath: "output", .title$, if windows or macintosh then .name$ else startFolder$ + "/" + .name$ fi
        output$ = chosenPath$
        if output$ = ""
            exitScript ()
        endif
        # The dialog opens there if startFolder$ cannot be written.
        .inPlugin = startsWith (output$, plugin$)
        if .inPlugin
            beginPause: "Choose another folder"
                comment: "That folder is the plugin's own, and no place for your files."
            endPause: "OK", 1, 1
        endif
    until not .inPlugin
endproc
