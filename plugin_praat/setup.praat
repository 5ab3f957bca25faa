# The menus of praatpitch. Praat runs this when it starts, and it must only add menus.
# The everyday commands come first, in the order of the work.

@buttonsFor: "Sound"
@buttonsFor: "LongSound"

@button: "Pitch", 0, "", 0, ""
@pitchCommands
@command: "To correctable Pitch", "dialogs/make_correctable"
@button: "Pitch", 1, "TextGrid", 1, ""
@pitchCommands
@button: "Pitch", 1, "PointProcess", 1, ""
@command: "To TextGrid", "dialogs/pulses_to_textgrid"
@button: "Pitch", 1, "PointProcess", 1, "TextGrid"
@command: "To TextGrid", "dialogs/pulses_to_textgrid"
@button: "PointProcess", 0, "", 0, ""
@command: "To TextGrid", "dialogs/pulses_to_textgrid"
@button: "PointProcess", 1, "TextGrid", 1, ""
@command: "To TextGrid", "dialogs/pulses_to_textgrid"
@button: "TextGrid", 0, "", 0, ""
@command: "To Pitch", "dialogs/from_textgrid"

# Right under Praat's own button, whose HNR is wrong for our tracks.
Add action command: "Sound", 1, "Pitch", 1, "PointProcess", 1,
... "Wrong HNR for praatpitch! Use:", "Voice report...", 0, ""
Add action command: "Sound", 1, "Pitch", 1, "PointProcess", 1,
... "Voice report (praatpitch)...", "Wrong HNR for praatpitch! Use:", 0, "dialogs/voice_report.praat"

@menu: "Objects", "Open"
@group: "praatpitch"
    @command: "Open a recording...", "dialogs/open_recording"
    @separator
    @command: "Track a folder...", "dialogs/track_folder"
    @command: "Review a folder...", "dialogs/review_folder"
    @command: "Measure a folder...", "dialogs/measure_folder"
    @command: "Write the Methods paragraph...", "dialogs/describe"
    @command: "Show a folder's status...", "dialogs/status"
    @separator
    @group: "Pictures and tokens"
        @command: "Plot a folder...", "dialogs/plot_folder"
        @command: "Plot contours by label...", "dialogs/plot_contours"
        @command: "List outlying tokens...", "dialogs/find_outliers"
        @command: "Extract tokens...", "dialogs/extract_tokens"
    @endGroup
    @group: "Review in the editors"
        @command: "Review a folder in the editors...", "dialogs/review"
        @separator
        # Here too, for when the editor has been closed.
        @reviewCommands
    @endGroup
    @group: "More on a folder"
        @command: "Rank by doubt...", "dialogs/rank_doubts"
        @command: "Bring TextGrids up to date...", "dialogs/refresh_textgrids"
        @command: "Make a table again...", "dialogs/remake_table"
        @command: "Export folder to ELAN...", "dialogs/export_elan"
        @command: "Score against references...", "dialogs/evaluate"
        @command: "Train SAFE on a folder...", "dialogs/train_safe"
    @endGroup
    @separator
    if praatVersion >= 6452
        @command: "Show the running job", "dialogs/running_job"
    endif
    @command: "About and check", "dialogs/about"

@menu: "PitchEditor", "Edit"
@command: "Next doubt", "editor/next_doubt"
@command: "Previous doubt", "editor/previous_doubt"
@command: "Play with the track hummed", "editor/play"
@command: "Re-track around my edits", "editor/retrack_around_edits"
@command: "Re-track the selection...", "editor/retrack"
@command: "Voice report", "editor/voice_report"

@menu: "PitchEditor", "File"
@command: "Save the corrections", "editor/save"
@command: "Back to the review window", "editor/back_to_review"
@command: "Draw a figure...", "editor/draw"
@command: "Extract TextGrid", "editor/extract_textgrid"
@command: "Save as TextGrid...", "editor/save_textgrid"
@reviewCommands

@menu: "SoundEditor", "Edit"
@soundEditorCommands
@menu: "TextGridEditor", "Edit"
@soundEditorCommands
@menu: "TextGridEditor", "File"
@command: "Save the praatpitch corrections", "editor/save"

procedure buttonsFor: .sound$
    @button: .sound$, 0, "", 0, ""
    @command: "Track pitch...", "dialogs/track"
    @trackCommands
    @soundCommands
    @group: "Other methods"
        @command: "Compare methods...", "dialogs/compare"
        @command: "Track two voices...", "dialogs/track_voices"
        @command: "Enhance harmonics...", "dialogs/enhance"
        @separator
        @methodCommand: "fusion"
        @methodCommand: "comb"
        @methodCommand: "alternate-comb"
        @methodCommand: "instantaneous"
        @methodCommand: "safe"
        @methodCommand: "recurrence"
        @methodCommand: "wavelet"
        @methodCommand: "cepstrum"
        @methodCommand: "praat"
    @endGroup

    @button: .sound$, 1, "TextGrid", 1, ""
    @command: "Track pitch...", "dialogs/track"
    @trackCommands
    @soundCommands

    @button: .sound$, 1, "Pitch", 0, ""
    @soundAndPitchCommands
    @button: .sound$, 1, "Pitch", 0, "TextGrid"
    @soundAndPitchCommands
endproc

# These work on the selected Pitch, or else on the Sound's saved track.
procedure trackCommands
    @command: "Review", "dialogs/review_sound"
    @command: "Correct", "dialogs/correct"
    @command: "Measure...", "dialogs/measure"
    @command: "Draw a figure...", "dialogs/draw"
    @separator
    @command: "Find melody and targets...", "dialogs/melody"
    @command: "Manipulate the targets...", "dialogs/manipulate"
    @command: "Voice report...", "dialogs/voice_report"
    @separator
endproc

procedure soundCommands
    @group: "Creak and pulses"
        @command: "Find creak...", "dialogs/find_creak"
        @command: "Track pitch in creak", "dialogs/creak_pitch"
        @command: "Find pulses in creak", "dialogs/creak_pulses"
        @command: "Find glottal pulses...", "dialogs/find_pulses"
    @endGroup
endproc

procedure soundAndPitchCommands
    @trackCommands
    @command: "Plot...", "dialogs/plot"
    @command: "To TextGrid...", "dialogs/to_textgrid"
    @command: "Track pitch in creak", "dialogs/creak_pitch"
    @command: "Find glottal pulses...", "dialogs/find_pulses"
endproc

procedure pitchCommands
    @command: "Review", "dialogs/review_sound"
    @command: "Correct", "dialogs/correct"
    @command: "Measure...", "dialogs/measure"
    @separator
    @command: "To TextGrid...", "dialogs/to_textgrid"
    @command: "To TextGrid (doubts)", "dialogs/mark_doubts"
endproc

procedure soundEditorCommands
    @command: "Show the praatpitch track", "editor/correct"
    @command: "Review the praatpitch track", "editor/review"
    @command: "Next praatpitch doubt", "editor/next_doubt"
    @command: "Previous praatpitch doubt", "editor/previous_doubt"
    @command: "Play with the praatpitch track hummed", "editor/play"
    @command: "Draw a figure with the praatpitch track...", "editor/draw"
    @command: "Voice report on the praatpitch track", "editor/voice_report"
endproc

procedure reviewCommands
    @command: "Review: save and next", "review/save_and_next"
    @command: "Review: skip", "review/skip"
    @command: "Review: back", "review/back"
    @command: "Review: save", "review/save"
    @command: "Review: stop", "review/stop"
endproc

# What follows goes under the button for these kinds and numbers of objects; 0 is any number.
procedure button: .first$, .firstCount, .second$, .secondCount, .third$
    @menu: "", ""
    @group: "praatpitch"
endproc

# What follows goes into this menu of a window.
procedure menu: .window$, .name$
    depth = 0
    separators = 0
endproc

# Praat draws the arrow of a button's submenu in place of a final dash.
procedure group: .title$
    @entry: if menu.window$ = "" and depth = 0 then .title$ + " -" else .title$ fi, ""
    depth += 1
endproc

procedure endGroup
    depth -= 1
endproc

procedure command: .title$, .script$
    @entry: .title$, .script$ + ".praat"
endproc

# The installer writes these dialogs, from each method's settings.
procedure methodCommand: .name$
    @command: "Track with " + .name$ + "...", "methods/" + .name$
endproc

# An entry replaces an earlier one of the same title.
procedure separator
    separators += 1
    @entry: "-- praatpitch " + string$ (separators) + " --", ""
endproc

procedure entry: .title$, .script$
    if menu.window$ = ""
        Add action command: button.first$, button.firstCount, button.second$, button.secondCount,
        ... button.third$, button.third$ <> "", .title$, "", depth, .script$
    else
        Add menu command: menu.window$, menu.name$, .title$, "", depth, .script$
    endif
endproc
