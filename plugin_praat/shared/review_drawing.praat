# Drawing the review window. Python decides on every shape: see praatpitch/plugin/review_server.py.

procedure prepareCanvas
    demo Helvetica
    demo Solid line
    # The margins of a viewport grow with the font size.
    demo Font size: 1
    @wholeCanvas
endproc

procedure wholeCanvas
    demo Select inner viewport: 0, 100, 0, 100
    demo Axes: 0, 100, 0, 100
endproc

# Leaves the window's width and height in millimetres in canvasSize$.
procedure canvasSize
    .across = demo Horizontal world coordinates to mm: 100
    .up = demo Vertical world coordinates to mm: 100
    canvasSize$ = fixed$ (.across, 1) + " " + fixed$ (.up, 1)
endproc

# The texts are in job.reply$, and the objects in .objects#.
procedure drawShapes: .objects#
    @answer: "shapes"
    selectObject: .objects# [answer]
    .all## = Get all values
    demo Erase all
    @prepareCanvas
    for .i to numberOfRows (.all##)
        .kind = .all## [.i, 1]
        .left = .all## [.i, 2]
        .bottom = .all## [.i, 4]
        .colour# = {.all## [.i, 6], .all## [.i, 7], .all## [.i, 8]}
        if .kind = 3
            .words$ = extractLine$ (job.reply$, newline$ + "text" + string$ (.i) + "=")
            .align$ = if .all## [.i, 10] = 1 then "left" else if .all## [.i, 10] = 2 then "centre" else "right" fi fi
            demo Colour: .colour#
            demo Text special: .left, .align$, .bottom, "half", "Helvetica", .all## [.i, 9], "0",
            ... replace$ (.words$, "%25", "%", 0)
        elsif .kind = 1
            demo Paint rectangle: .colour#, .left, .all## [.i, 3], .bottom, .all## [.i, 5]
        else
            demo Colour: .colour#
            @drawOther: .kind, .left, .all## [.i, 3], .bottom, .all## [.i, 5], .all## [.i, 9], .all## [.i, 10]
        endif
    endfor
endproc

procedure drawOther: .kind, .left, .right, .bottom, .top, .size, .number
    if .kind = 2
        demo Line width: .size
        demo Draw line: .left, .bottom, .right, .top
    elsif .kind = 7
        demo Line width: .size
        demo Draw rectangle: .left, .right, .bottom, .top
    elsif .kind = 4
        selectObject: drawShapes.objects# [.number]
        demo Paint circles: 0, 100, 0, 100, .size
    else
        selectObject: drawShapes.objects# [.number]
        demo Select inner viewport: .left, .right, .bottom, .top
        if .kind = 5
            demo Paint image: 0, 0, 0, 0, 0, 1
        else
            demo Line width: 1
            demo Draw: 0, 0, -1.1, 1.1, "no", "Curve"
        endif
        @wholeCanvas
    endif
endproc
