# The figure of the selected Sound, Pitch and TextGrid, in the Picture window's selection.
# The workers `draw` and `draw_melody` set the variables, with the fields of their forms.
include ../shared/job.praat
include ../shared/objects.praat
include ../shared/track_of.praat
include ../shared/figure_labels.praat

procedure drawFigure
    nocheck endeditor
    @completeSelection
    .selection# = selected# ()
    tiers$# = splitByWhitespace$# (tiers$)
    @settleTimes
    @fetchContours
    @settlePitchRange
    @layOut

    @extractPart: sound, start_time - 0.05, end_time + 0.05
    part = Convert to mono
    removeObject: extractPart
    Black
    Solid line
    Line width: 1
    if waveform
        Select inner viewport: left, right, top, trackTop
        Draw: start_time, end_time, 0, 0, "no", "curve"
        Draw inner box
    endif
    Select inner viewport: left, right, trackTop, trackBottom
    @drawSpectrogram
    @drawContours
    @drawPitchAxis
    .top = trackBottom
    for .i to size (tiers$#)
        @drawTier: .i, .top, .top + labelRows [.i] * rowHeight
        .top += labelRows [.i] * rowHeight
    endfor
    removeObject: part, contours#
    Select inner viewport: left, right, top, bottom
    Axes: start_time, end_time, 0, 1
    @markStep: end_time - start_time
    Marks bottom every: 1, markStep, "yes", "yes", "no"
    Text bottom: "yes", "Time (s)"
    selectObject: .selection#
endproc

procedure settleTimes
    selectObject: sound
    .start = Get start time
    .end = Get end time
    if end_time <= start_time
        end_time = .end
    endif
    start_time = max (start_time, .start)
    end_time = min (end_time, .end)
    if end_time <= start_time
        exitScript: "The sound lasts from ", fixed$ (.start, 3), " to ", fixed$ (.end, 3), " s. Choose times between those."
    endif
    if size (tiers$#) > 0 and textGrid = 0
        exitScript: "To draw tiers, select the TextGrid too."
    endif
endproc

# Leaves in contours# the track with all its corrections, and on request its melody and targets.
procedure fetchContours
    @beginJob: "figure"
    @ask: "melody", string$ (melody or targets)
    @handOverPart: sound, start_time - 5, end_time + 5
    @handOver: pitch
    if textGrid
        @handOver: textGrid
    endif
    @runJob
    @showReport
    @stopIfFailed
    contours# = made#
endproc

procedure settlePitchRange
    if highest_pitch <= lowest_pitch
        .low = 1e9
        .high = 0
        for .i to 1 + melody
            selectObject: contours# [.i]
            .ownLow = Get minimum: start_time, end_time, "Hertz", "none"
            .ownHigh = Get maximum: start_time, end_time, "Hertz", "none"
            if .ownLow <> undefined
                .low = min (.low, .ownLow)
                .high = max (.high, .ownHigh)
            endif
        endfor
        if semitones and .high > 0
            lowest_pitch = if lowest_pitch = 0 then .low / 1.12 else lowest_pitch fi
            highest_pitch = 1.12 * max (.high, lowest_pitch)
        endif
    endif
    if highest_pitch <= lowest_pitch
        if lowest_pitch = 0
            lowest_pitch = if .high = 0 then 50 else 25 * floor (0.8 * .low / 25) fi
        endif
        highest_pitch = if .high = 0 then 400 else 25 * ceiling (1.15 * .high / 25) fi
        highest_pitch = max (highest_pitch, lowest_pitch + 50)
    endif
    if semitones and lowest_pitch <= 0
        lowest_pitch = min (25, highest_pitch / 2)
    endif
endproc

# In inches from the top left of the Picture window.
procedure layOut
    .info$ = Picture info
    left = extractNumber (.info$, "Inner viewport left:")
    right = extractNumber (.info$, "Inner viewport right:")
    top = extractNumber (.info$, "Inner viewport top:")
    bottom = extractNumber (.info$, "Inner viewport bottom:")
    fontSize = extractNumber (.info$, "Font size:")
    font$ = extractWord$ (.info$, newline$ + "Font:")
    # The tiers get at most half of the height.
    .room = 0.5 * (bottom - top)
    .allRows = floor (.room / (1.25 * fontSize / 72))
    .rows = 0
    Axes: start_time, end_time, 0, 1
    for .i to size (tiers$#)
        .spareRows = .allRows - .rows - (size (tiers$#) - .i)
        @placeLabels: .i, number (tiers$# [.i]), max (1, min (3, .spareRows))
        .rows += labelRows [.i]
    endfor
    rowHeight = min (if .rows > size (tiers$#) then 1.5 else 2 fi * fontSize / 72, .room / max (.rows, 1))
    trackBottom = bottom - .rows * rowHeight
    trackTop = top + waveform * 0.22 * (trackBottom - top)
endproc

procedure drawSpectrogram
    if spectrogram_up_to > 0
        selectObject: part
        .rate = Get sampling frequency
        .top = min (spectrogram_up_to, .rate / 2)
        # A low view is one of harmonics, and needs a narrow band.
        .window = if .top <= 2000 then 0.03 else 0.005 fi
        .step = max (0.001, (end_time - start_time) / 1500)
        .spectrogram = noprogress To Spectrogram: .window, .top, .step, .top / 250, "Gaussian"
        Paint: start_time, end_time, 0, .top, 100, "yes", 50, 6 * (.top > 2000), 0, "no"
        removeObject: .spectrogram
        @markStep: .top
        Marks right every: 1, markStep, "yes", "yes", "no"
        Text right: "yes", "Frequency (Hz)"
    endif
endproc

# Under a melody the track is drawn as dots, so that both can be told apart in black and white.
procedure drawContours
    .red$ = if black_and_white then "black" else "{0.8,0.1,0.1}" fi
    .blue$ = if black_and_white then "black" else "{0,0.35,0.75}" fi
    if melody
        @drawLine: contours# [2], "white", 9
        @drawDots: contours# [1], "white", 1.3
        @drawDots: contours# [1], if black_and_white then "{0.45,0.45,0.45}" else .red$ fi, 0.8
        @drawLine: contours# [2], .blue$, 4
    else
        # The white rim keeps the track apart from a dark spectrogram.
        @drawLine: contours# [1], "white", 9
        @drawLine: contours# [1], .red$, 4.5
    endif
    if targets
        @drawTargets: contours# [3], .blue$
    endif
    Black
    Line width: 1
    Speckle size: 1
endproc

procedure drawLine: .pitch, .colour$, .width
    selectObject: .pitch
    Colour: .colour$
    Line width: .width
    if semitones
        Draw logarithmic: start_time, end_time, lowest_pitch, highest_pitch, "no"
    else
        Draw: start_time, end_time, lowest_pitch, highest_pitch, "no"
    endif
endproc

procedure drawDots: .pitch, .colour$, .size
    selectObject: .pitch
    Colour: .colour$
    Speckle size: .size
    if semitones
        Speckle logarithmic: start_time, end_time, lowest_pitch, highest_pitch, "no"
    else
        Speckle: start_time, end_time, lowest_pitch, highest_pitch, "no"
    endif
endproc

procedure drawTargets: .pitchTier, .colour$
    selectObject: .pitchTier
    .count = Get number of points
    for .i to .count
        .time = Get time from index: .i
        .hertz = Get value at index: .i
        if .time >= start_time and .time <= end_time and .hertz >= lowest_pitch and .hertz <= highest_pitch
            .height = if semitones then log10 (.hertz) else .hertz fi
            Paint circle (mm): .colour$, .time, .height, 2.2
            Paint circle (mm): "white", .time, .height, 1.3
        endif
    endfor
endproc

procedure drawPitchAxis
    Draw inner box
    if semitones
        .lowest = 12 * log2 (lowest_pitch / 100)
        .highest = 12 * log2 (highest_pitch / 100)
        Axes: start_time, end_time, .lowest, .highest
        .span = .highest - .lowest
        .step = if .span <= 6 then 1 else if .span <= 12 then 2 else if .span <= 21 then 3 else 6 fi fi fi
        Marks left every: 1, if .span <= 42 then .step else 12 fi, "yes", "yes", "no"
        Text left: "yes", "%f_0 (st %%re% 100 Hz)"
    else
        @markStep: highest_pitch - lowest_pitch
        Marks left every: 1, markStep, "yes", "yes", "no"
        Text left: "yes", "%f_0 (Hz)"
    endif
endproc

# A round distance that gives an axis three to seven marks.
procedure markStep: .span
    .unit = 10 ^ floor (log10 (.span / 7))
    .steps = .span / .unit / 7.001
    markStep = .unit * if .steps <= 1 then 1 else if .steps <= 2 then 2 else if .steps <= 5 then 5 else 10 fi fi fi
endproc
