include ../shared/folder_command.praat
@chooseFolder: "Choose the folder with the recordings"
@offerToSave
@beginJob: "status"
@ask: "go_on", "1"
@runOnFolder: folder$
