# The tiers of a figure. A label is never cut, and never printed over another: one that has no room
# beside its neighbour goes a row lower. Arrays are by the tier's place in the figure and the label.

# Leaves in labelRows [.place] how many rows the tier takes. The letters shrink if they must.
procedure placeLabels: .place, .tier, .mostRows
    @readLabels: .place, .tier
    labelScale [.place] = 1.15
    repeat
        labelScale [.place] -= 0.15
        @fillRows: .place, .mostRows
    until fillRows.leftOut = 0 or labelScale [.place] < 0.75
    if fillRows.leftOut
        appendInfoLine: "Labels of tier ", .tier, " that have no room in the figure: ", fillRows.leftOut,
        ... ". Draw a shorter stretch, or choose a larger area or a smaller font in the Picture window."
    endif
endproc

procedure fillRows: .place, .mostRows
    .gap = Text width (world coordinates): "i"
    .gap *= labelScale [.place]
    for .row to .mostRows
        .freeFrom [.row] = start_time
    endfor
    labelRows [.place] = 1
    .leftOut = 0
    for .i to labelCount [.place]
        labelRow [.place, .i] = 0
        if label$ [.place, .i] <> ""
            .width = Text width (world coordinates): label$ [.place, .i]
            .width *= labelScale [.place]
            .middle = (max (labelFrom [.place, .i], start_time) + min (labelTo [.place, .i], end_time)) / 2
            .centred = max (start_time, min (.middle - .width / 2, end_time - .width))
            .row = 0
            repeat
                .row += 1
                # A label may give way a little to the one before it.
                .left = max (.centred, .freeFrom [.row])
                .fits = .left <= .centred + .gap and .left + .width <= end_time + 1e-9
            until .fits or .row = .mostRows
            if .fits
                labelRow [.place, .i] = .row
                labelLeft [.place, .i] = .left
                labelRight [.place, .i] = .left + .width
                labelRows [.place] = max (labelRows [.place], .row)
                .freeFrom [.row] = .left + .width + .gap
            else
                .leftOut += 1
            endif
        endif
    endfor
endproc

procedure readLabels: .place, .tier
    selectObject: textGrid
    hasIntervals [.place] = Is interval tier: .tier
    if hasIntervals [.place]
        .count = Get number of intervals: .tier
    else
        .count = Get number of points: .tier
    endif
    .shown = 0
    for .i to .count
        if hasIntervals [.place]
            .from = Get start time of interval: .tier, .i
            .to = Get end time of interval: .tier, .i
            .label$ = Get label of interval: .tier, .i
        else
            .from = Get time of point: .tier, .i
            .to = .from
            .label$ = Get label of point: .tier, .i
        endif
        if .to > start_time and .from < end_time
            .shown += 1
            labelFrom [.place, .shown] = .from
            labelTo [.place, .shown] = .to
            # Praat would take the % of L% for italics. In a trigraph, such signs stay as they are.
            .label$ = replace_regex$ (.label$, "(?<!\\)(?<!\\.)([%#^_])", "\\\1 ", 0)
            label$ [.place, .shown] = replace$ (.label$, newline$, " ", 0)
        endif
    endfor
    labelCount [.place] = .shown
endproc

procedure drawTier: .place, .top, .bottom
    Select inner viewport: left, right, .top, .bottom
    .rows = labelRows [.place]
    Axes: start_time, end_time, 0, .rows
    for .i to labelCount [.place]
        .from = labelFrom [.place, .i]
        if .from > start_time
            .reach = if hasIntervals [.place] then .rows else max (labelRow [.place, .i], 1) - 0.8 fi
            Draw line: .from, .rows - .reach, .from, .rows
        endif
    endfor
    for .i to labelCount [.place]
        if labelRow [.place, .i]
            .foot = .rows - labelRow [.place, .i]
            # No boundary runs through the letters.
            Paint rectangle: "white", labelLeft [.place, .i], labelRight [.place, .i], .foot + 0.15, .foot + 0.8
            Text special: labelLeft [.place, .i], "left", .foot + 0.45, "half", font$,
            ... labelScale [.place] * fontSize, "0", label$ [.place, .i]
        endif
    endfor
    Draw inner box
endproc
