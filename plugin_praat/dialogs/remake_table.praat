include ../shared/folder_command.praat
@choosePath: "file", "Choose a table that praatpitch saved", ""
if chosenPath$ = ""
    exitScript ()
endif
folder$ = chosenPath$
cut = max (rindex (folder$, "/"), rindex (folder$, "\"))
startFolder$ = left$ (folder$, cut - 1)
name$ = right$ (folder$, length (folder$) - cut) - ".options.json"
if not index_regex (name$, "(?i\.(csv|tsv|xlsx))$")
    name$ = name$ + ".csv"
endif
@chooseOutput: "Save the new table", replace_regex$ (name$, "(\.\w+)$", "-again\1", 1)
@beginJob: "remake_table"
@askForOutput: output$, 1
@runForPerson
@stopIfFailed
