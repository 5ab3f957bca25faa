include ../shared/folder_command.praat
@choosePath: "file", "Choose a table that praatpitch saved", ""
if chosenPath$ = ""
    exitScript ()
endif
folder$ = chosenPath$
startFolder$ = replace_regex$ (folder$, "[/\\][^/\\]*$", "", 1)
name$ = replace_regex$ (folder$, "^(?n.*)[/\\]", "", 1)
@chooseOutput: "Save the new table", replace_regex$ (name$, "(\.options\.json)?(\.\w+)?$", "", 1) + "-again" + if endsWith (name$, ".json") then ".csv" else mid$ (name$, rindex (name$, "."), 9) fi
@beginJob: "remake_table"
@askForOutput: output$, 1
@runForPerson
@stopIfFailed
