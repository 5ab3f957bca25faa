# Praat's file dialogs open in the folder of the running script, and setWorkingDirectory crashes
# Praat 7 on a path with a link in it. So choosing.praat runs a copy of this script from the
# folder that is wanted. It leaves the chosen path in a Table.
form praatpitch
    word Kind
    text Title
    text Name
    text Copy
    text Trusted
endform
nocheck endeditor
if copy$ <> ""
    runScript: trusted$, "delete", copy$, ""
endif
if kind$ = "folder"
    path$ = chooseDirectory$: title$
elsif kind$ = "file"
    path$ = chooseReadFile$: title$
else
    path$ = chooseWriteFile$: title$, name$
endif
Create Table with column names: "praatpitch", 1, "path"
Set string value: 1, "path", path$
