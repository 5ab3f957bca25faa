# Finding objects in Praat's list.

# Leaves in firstSelected the first selected object of one of the kinds, or 0.
procedure firstSelected: .kinds$
    firstSelected = 0
    for .i to numberOfSelected ()
        .kind$ = extractWord$ (selected$ (.i), "")
        if firstSelected = 0 and index (" " + .kinds$ + " ", " " + .kind$ + " ")
            firstSelected = selected (.i)
        endif
    endfor
endproc

# Leaves in stillThere whether the user has not removed the object, which is then selected.
procedure stillThere: .object
    nocheck selectObject: .object
    stillThere = 0
    if numberOfSelected () = 1
        stillThere = selected () = .object
    endif
endproc

# Leaves in soundOf the Sound or LongSound that the Pitch was made from, or 0.
# It has the same times, and the longest name that the Pitch's name starts with.
procedure soundOf: .pitch
    selectObject: .pitch
    .pitchName$ = selected$ ("Pitch")
    .start = Get start time
    .end = Get end time
    select all
    .objects# = selected# ()
    .bestFit = 0
    .sameTimes = 0
    soundOf = 0
    for .i to size (.objects#)
        selectObject: .objects# [.i]
        .kind$ = extractWord$ (selected$ (), "")
        if .kind$ = "Sound" or .kind$ = "LongSound"
            .soundStart = Get start time
            .soundEnd = Get end time
            if abs (.soundStart - .start) < 0.1 and abs (.soundEnd - .end) < 0.1
                .sameTimes += 1
                .name$ = selected$ (.kind$)
                .fit = startsWith (.pitchName$ + "_", .name$ + "_") * length (.name$)
                # Of two with one name, the one that was opened last before the Pitch was made.
                if .sameTimes = 1 or .fit > .bestFit or (.fit = .bestFit and .objects# [.i] < .pitch)
                    .bestFit = .fit
                    soundOf = .objects# [.i]
                endif
            endif
        endif
    endfor
    if .bestFit = 0 and .sameTimes > 1
        soundOf = 0
    endif
    selectObject: .pitch
endproc

# Leaves in extractPart a new Sound with the same times, from a Sound or LongSound.
procedure extractPart: .sound, .from, .to
    selectObject: .sound
    .start = Get start time
    .end = Get end time
    if numberOfSelected ("LongSound")
        extractPart = Extract part: max (.from, .start), min (.to, .end), "yes"
    else
        extractPart = Extract part: max (.from, .start), min (.to, .end), "rectangular", 1, "yes"
    endif
endproc
