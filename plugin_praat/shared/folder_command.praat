# The steps that the commands on a folder share.
include ../shared/menu.praat
include ../shared/settings.praat
include ../shared/unsaved.praat
include ../shared/review_editor.praat

output$ = ""

procedure startOnTracks
    @chooseFolder: "Choose the folder with the tracks"
    @listTiersOfFolder: folder$
endproc

# Asks until it works. A .name$ without an extension gets that of the chosen kind of table.
procedure saveFromFolder: .command$, .title$, .outputTitle$, .name$
    repeat
        @askSettings: .title$
        @offerToSave
        @chooseOutput: .outputTitle$, .name$ + if index (.name$, ".") then "" else "." + extractWord$ (table$, "") fi
        @beginJob: .command$
        @passFields
        if .command$ = "measure_folder"
            @passRows
        endif
        @askForOutput: output$, 1
        @runForPerson
    until complaint$ = ""
endproc

procedure offerToSave
    # A review saves its edits at every step, so there is nothing to ask.
    @takeBackEdits
    selectObject ()
    nocheck selectObject: "Table praatpitch_review"
    if numberOfSelected ()
        runScript: plugin$ + "review/save.praat"
    endif
    @findUnsaved: folder$, chosen.textgrids$, 0
    if unsaved$ <> ""
        beginPause: "Unsaved changes"
            comment: "These open objects differ from their files in the folder:"
            @commentLines: unsaved$, 8
            comment: "Only what is saved counts. What was saved before is not lost."
        .clicked = endPause: "Cancel", "Don't save", "Save", 3, 1
        if .clicked = 1
            exitScript ()
        elsif .clicked = 3
            @findUnsaved: folder$, chosen.textgrids$, 1
            if unsaved$ <> ""
                exitScript: "These could not be saved for you:", newline$, unsaved$, newline$, " "
            endif
        endif
    endif
endproc

procedure runForPerson
    @ask: "folder", folder$
    @ask: "go_on", "1"
    job.slow = 1
    @runJob
    @noteFailure
    @tellOfLeftOut
endproc

# The rest is done, so this is no error message.
procedure tellOfLeftOut
    @answer: "done"
    .done = answer
    @answer: "left_out"
    if job.error$ = "" and answer <> undefined and answer > 0
        beginPause: "Finished"
            comment: "Files done: " + string$ (.done) + ". Files left out: " + string$ (answer) + "."
            if output$ <> ""
                @commentLines: "The result is saved as " + output$, 3
            endif
            comment: "The Info window names each file that was left out, and says why."
        endPause: "OK", 1, 1
    endif
endproc
