include ../shared/folder_command.praat
@chooseFolder: "Choose the folder with the tracks"
@offerToSave
@beginJob: "describe"
clearinfo
@runOnFolder: folder$
