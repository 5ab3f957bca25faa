# The dialog of "Draw a figure".
include ../shared/settings.praat

# .textGrid may be 0.
procedure askAndDraw: .sound, .pitch, .textGrid, .start, .end
    @listTiersOf: .textGrid
    .listed = min (tiers.count, 5)
    beginPause: "Draw a figure"
        real: "left Time range (s)", fixed$ (.start, 3)
        real: "right Time range (s)", fixed$ (.end, 3)
        real: "left Pitch range (Hz)", "0"
        real: "right Pitch range (Hz)", "0 (= auto)"
        real: "Spectrogram up to (Hz)", "5000"
        optionMenu: "Pitch axis", 1
            option: "Hz"
            option: "semitones"
        optionMenu: "Show", 1
            option: "the track"
            option: "track and melody"
            option: "track, melody and targets"
        boolean: "Waveform", 1
        boolean: "Black and white", 0
        boolean: "Erase the picture first", 1
        if tiers.count > .listed
            comment: "The tiers are chosen next."
        else
            for .i to .listed
                boolean: "Tier " + string$ (.i) + " (" + tiers.name$ [.i] + ")", .i <= 2
            endfor
        endif
    .clicked = endPause: "Cancel", "OK", 2, 1
    if .clicked = 1
        exitScript ()
    endif
    if tiers.count > .listed
        @tickTiers
    endif
    .tiers$ = ""
    for .i to tiers.count
        if tier_'.i'
            .tiers$ = .tiers$ + " " + string$ (.i)
        endif
    endfor
    if erase_the_picture_first
        Erase all
    endif
    selectObject: .sound, .pitch
    if .textGrid
        plusObject: .textGrid
    endif
    runScript: workers$ + "draw_melody.praat", left_Time_range, right_Time_range, left_Pitch_range,
    ... right_Pitch_range, spectrogram_up_to, waveform, .tiers$, black_and_white, show > 1, show > 2, pitch_axis = 2
endproc
