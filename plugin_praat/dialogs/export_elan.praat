include ../shared/folder_command.praat
include ../fields/export_elan.praat
@chooseFolder: "Choose the folder with the tracks"
repeat
    @askSettings: "Export folder to ELAN"
    @offerToSave
    @beginJob: "export_elan"
    @passFields
    @runForPerson
until complaint$ = ""
