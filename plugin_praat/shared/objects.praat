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

# Leaves in allObjects# those of the kinds, oldest first. It changes the selection.
procedure allObjects: .kinds$
    select all
    .all# = selected# ()
    .wanted# = zero# (size (.all#))
    for .i to size (.all#)
        .wanted# [.i] = index (" " + .kinds$ + " ", " " + extractWord$ (selected$ (.i), "") + " ") > 0
    endfor
    @chosenFrom: .all#, .wanted#
    allObjects# = chosenFrom#
endproc

# Leaves in chosenFrom# the values for which .wanted# is 1.
procedure chosenFrom: .values#, .wanted#
    chosenFrom# = zero# (sum (.wanted#))
    .count = 0
    for .i to size (.values#)
        if .wanted# [.i]
            .count += 1
            chosenFrom# [.count] = .values# [.i]
        endif
    endfor
endproc

# Leaves in alongside# the objects of the kinds that have the times of .object.
procedure alongside: .object, .kinds$
    selectObject: .object
    .start = Get start time
    .end = Get end time
    @allObjects: .kinds$
    .wanted# = zero# (size (allObjects#))
    for .i to size (allObjects#)
        selectObject: allObjects# [.i]
        .ownStart = Get start time
        .ownEnd = Get end time
        .wanted# [.i] = abs (.ownStart - .start) < 0.1 and abs (.ownEnd - .end) < 0.1
    endfor
    @chosenFrom: allObjects#, .wanted#
    alongside# = chosenFrom#
    selectObject: .object
endproc

# Selects the object, and leaves its name without its kind in nameOf$.
procedure nameOf: .object
    selectObject: .object
    nameOf$ = extractLine$ (selected$ (), " ")
endproc

# Leaves in soundOf the Sound or LongSound that the Pitch was made from, or 0.
procedure soundOf: .pitch
    @findSound: .pitch, 0
endproc

# The Sound has the Pitch's times, and the longest name that the Pitch's name starts with. Where
# that leaves a choice, or if .distrustNames, Python compares the Pitch with each Sound.
procedure findSound: .pitch, .distrustNames
    @nameOf: .pitch
    .pitchName$ = nameOf$
    @alongside: .pitch, "Sound LongSound"
    .bestFit = 0
    .equals = 0
    soundOf = 0
    for .i to size (alongside#)
        @nameOf: alongside# [.i]
        .fit = startsWith (.pitchName$ + "_", nameOf$ + "_") * length (nameOf$)
        if .fit > .bestFit
            .bestFit = .fit
            .equals = 1
            soundOf = alongside# [.i]
        elsif .fit = .bestFit
            .equals += 1
        endif
    endfor
    if size (alongside#) > 0 and (.equals > 1 or .bestFit = 0 or .distrustNames)
        @matchSound: .pitch, alongside#
    endif
    selectObject: .pitch
endproc

procedure matchSound: .pitch, .sounds#
    selectObject: .pitch
    .start = Get start time
    .end = Get end time
    .from = max (.start, (.start + .end) / 2 - 15)
    @beginJob: "match_sound"
    for .i to size (.sounds#)
        @handOverPart: .sounds# [.i], .from, .from + 30
    endfor
    @handOver: .pitch
    job.seconds = 0
    @runJob
    @stopIfFailed
    @answer: "sound"
    soundOf = if answer then .sounds# [max (answer, 1)] else 0 fi
endproc

procedure handOverPart: .sound, .from, .to
    @nameOf: .sound
    @fileOf
    @ask: "file", fileOf$
    @ask: "whole_start", string$ (object [.sound].xmin)
    @ask: "whole_end", string$ (object [.sound].xmax)
    @extractPart: .sound, .from, .to
    Rename: nameOf$
    @handOver: extractPart
    removeObject: extractPart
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
