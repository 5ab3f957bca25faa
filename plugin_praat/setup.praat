# The menus of praatpitch. Praat runs this when it starts, and it must only add menus.

@submenu: "Sound", 0, "", 0, ""
@soundCommands
@submenu: "LongSound", 0, "", 0, ""
@soundCommands

@submenu: "Pitch", 0, "", 0, ""
@pitchCommands
@command: "To correctable Pitch", "workers/make_correctable"
@submenu: "Pitch", 1, "TextGrid", 1, ""
@pitchCommands
@submenu: "Pitch", 1, "PointProcess", 1, ""
@command: "To TextGrid", "workers/to_textgrid"
@submenu: "Pitch", 1, "PointProcess", 1, "TextGrid"
@command: "To TextGrid", "workers/to_textgrid"
@submenu: "PointProcess", 0, "", 0, ""
@command: "To TextGrid", "workers/to_textgrid"
@submenu: "PointProcess", 1, "TextGrid", 1, ""
@command: "To TextGrid", "workers/to_textgrid"
@submenu: "TextGrid", 0, "", 0, ""
@command: "To Pitch", "workers/from_textgrid"

@withSound: "Sound"
@withSound: "LongSound"

Add menu command: "Objects", "Open", "praatpitch", "", 0, ""
@folderCommand: "Track a folder...", "track_folder"
@folderCommand: "Review a folder...", "review"
@folderCommand: "Measure a folder...", "measure_folder"
@folderCommand: "Plot a folder...", "plot_folder"
@folderCommand: "Train SAFE on a folder...", "train_safe"
# Here too, for when the editor has been closed.
@reviewCommands: "Objects", "Open", 1

@editorCommand: "Edit", "Next doubt", "next_doubt"
@editorCommand: "Edit", "Previous doubt", "previous_doubt"
@editorCommand: "Edit", "Play with the track hummed", "play"
@editorCommand: "Edit", "Re-track around my edits", "retrack_around_edits"
@editorCommand: "Edit", "Re-track the selection...", "retrack"
@editorCommand: "File", "Extract TextGrid", "extract_textgrid"
@editorCommand: "File", "Save as TextGrid...", "save_textgrid"
@reviewCommands: "PitchEditor", "File", 0

procedure soundCommands
    @command: "Track pitch...", "dialogs/track"
    @command: "Compare methods...", "dialogs/compare"
    @command: "Track two voices...", "dialogs/track_voices"
    @command: "Find glottal pulses...", "dialogs/find_pulses"
    @command: "Enhance harmonics...", "dialogs/enhance"
    @methodCommand: "fusion"
    @methodCommand: "comb"
    @methodCommand: "alternate-comb"
    @methodCommand: "instantaneous"
    @methodCommand: "safe"
    @methodCommand: "recurrence"
    @methodCommand: "wavelet"
    @methodCommand: "cepstrum"
    @methodCommand: "praat"
endproc

procedure pitchCommands
    @command: "Correct", "dialogs/correct"
    @command: "To TextGrid", "workers/to_textgrid"
    @command: "To TextGrid (doubts)", "workers/mark_doubts"
    @command: "Measure...", "dialogs/measure"
endproc

procedure withSound: .kind$
    @submenu: .kind$, 1, "TextGrid", 1, ""
    @command: "Track pitch...", "dialogs/track"
    @submenu: .kind$, 1, "Pitch", 0, ""
    @command: "Correct", "dialogs/correct"
    @command: "Find glottal pulses...", "dialogs/find_pulses"
    @command: "Plot...", "dialogs/plot"
    @submenu: .kind$, 1, "Pitch", 0, "TextGrid"
    @command: "Correct", "dialogs/correct"
    @command: "Plot...", "dialogs/plot"
endproc

# For a selection of these kinds and numbers of objects; 0 is any number.
procedure submenu: .first$, .firstCount, .second$, .secondCount, .third$
    @action: "praatpitch -", 0, ""
endproc

procedure command: .title$, .script$
    @action: .title$, 1, .script$ + ".praat"
endproc

# The installer writes these dialogs, from each method's settings.
procedure methodCommand: .name$
    @command: "Track with " + .name$ + "...", "methods/" + .name$
endproc

procedure action: .title$, .depth, .script$
    Add action command: submenu.first$, submenu.firstCount, submenu.second$, submenu.secondCount,
    ... submenu.third$, submenu.third$ <> "", .title$, "", .depth, .script$
endproc

procedure folderCommand: .title$, .script$
    Add menu command: "Objects", "Open", .title$, "", 1, "dialogs/" + .script$ + ".praat"
endproc

procedure editorCommand: .menu$, .title$, .script$
    Add menu command: "PitchEditor", .menu$, .title$, "", 0, "editor/" + .script$ + ".praat"
endproc

procedure reviewCommands: .window$, .menu$, .depth
    @reviewCommand: "Review: save and next", "save_and_next"
    @reviewCommand: "Review: skip", "skip"
    @reviewCommand: "Review: back", "back"
    @reviewCommand: "Review: save", "save"
    @reviewCommand: "Review: stop", "stop"
endproc

procedure reviewCommand: .title$, .script$
    Add menu command: reviewCommands.window$, reviewCommands.menu$, .title$, "", reviewCommands.depth,
    ... "review/" + .script$ + ".praat"
endproc
