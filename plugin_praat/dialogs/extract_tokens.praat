include ../shared/folder_command.praat
include ../fields/extract_tokens.praat
@startOnTracks
tiers.none$ = "(choose one)"
repeat
    @askSettings: "Extract tokens"
    @offerToSave
    @choosePath: "folder", "Choose another folder, for the tokens", ""
    output$ = chosenPath$
    if output$ = ""
        exitScript ()
    endif
    @beginJob: "extract_tokens"
    @passFields
    @ask: "output", output$
    @runForPerson
until complaint$ = ""
