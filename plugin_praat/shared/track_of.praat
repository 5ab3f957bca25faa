# Finding the track of a Sound: a Pitch that is open, or else the saved one, or else a new one.
# praatpitch/plugin/selection.py joins what is open with what is saved.

# Sets sound, pitch and textGrid, and selects them. The TextGrid may be 0.
procedure completeSelection
    if numberOfSelected ("Sound") + numberOfSelected ("LongSound") <> 1 or numberOfSelected ("Pitch") > 1
        exitScript: "Select one Sound, with or without its Pitch and its TextGrid."
    endif
    @firstSelected: "Pitch"
    pitch = firstSelected
    @firstSelected: "TextGrid"
    textGrid = firstSelected
    @firstSelected: "Sound LongSound"
    sound = firstSelected
    if pitch = 0
        @openPitchOf: sound, 0
        pitch = openPitchOf
        if pitch = 0
            @fetchTrack: sound, textGrid = 0
            pitch = made# [1]
        endif
        if textGrid = 0
            @savedTextGridOf: pitch
            textGrid = savedTextGridOf
        endif
    endif
    @reselect: {sound, pitch, textGrid}
endproc

# Leaves in openPitchOf the newest track that was made from the sound, or 0. See findSound.
procedure openPitchOf: .sound, .distrustNames
    @alongside: .sound, "Pitch"
    .pitches# = alongside#
    openPitchOf = 0
    .i = size (.pitches#)
    while openPitchOf = 0 and .i > 0
        @nameOf: .pitches# [.i]
        if not index_regex (nameOf$, "_(melody|creak)$")
            @findSound: .pitches# [.i], .distrustNames
            .fits = soundOf = .sound
            if soundOf and not .fits
                # The same recording may be open twice.
                selectObject: soundOf, .sound
                if numberOfSelected ("Sound") = 2
                    .fits = objectsAreIdentical (soundOf, .sound)
                endif
            endif
            openPitchOf = if .fits then .pitches# [.i] else 0 fi
        endif
        .i -= 1
    endwhile
endproc

# Leaves in made# the Pitch, and on request the saved TextGrid, if there is one.
procedure fetchTrack: .sound, .withTextGrid
    @beginJob: "current_track"
    @ask: "with_textgrid", string$ (.withTextGrid)
    selectObject: .sound
    @runOnSelection
endproc

# Leaves in savedTextGridOf the newest TextGrid that came from the Pitch's saved result, or 0.
procedure savedTextGridOf: .pitch
    savedTextGridOf = 0
    selectObject: .pitch
    @fileOf
    .file$ = fileOf$
    if .file$ <> ""
        @allObjects: "TextGrid"
        for .i to size (allObjects#)
            selectObject: allObjects# [.i]
            @fileOf
            if fileOf$ = .file$ and not endsWith (selected$ (), "_doubts")
                savedTextGridOf = allObjects# [.i]
            endif
        endfor
    endif
endproc

# Leaves in upToDate the Pitch itself; or a new one, if it lacks corrections that are saved.
procedure upToDate: .pitch
    upToDate = .pitch
    @beginJob: "current_track"
    @askForFilesOf: .pitch
    @handOver: .pitch
    @runJob
    @stopIfFailed
    if size (made#) > 0
        @showReport
        upToDate = made# [1]
    endif
endproc

# Names the files beside which the Pitch may have been saved. Python sees which result is its own.
procedure askForFilesOf: .pitch
    @alongside: .pitch, "Sound LongSound"
    for .i to size (alongside#)
        selectObject: alongside# [.i]
        @fileOf
        @ask: "file", fileOf$
    endfor
    selectObject: .pitch
endproc

procedure askForFilesOfSelected
    .selection# = selected# ()
    .pitches# = selected# ("Pitch")
    for .i to size (.pitches#)
        @askForFilesOf: .pitches# [.i]
    endfor
    @reselect: .selection#
endproc
