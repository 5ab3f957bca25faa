# What every command in a Pitch, Sound or TextGrid editor starts with. It leaves the editor.
include ../shared/menu.praat
include ../shared/correcting.praat

editorInfo$ = Editor info
edited = number (extractWord$ (editorInfo$, "Editor name:") - ".")
selectionStart = extractNumber (editorInfo$, "Selection start:")
selectionEnd = extractNumber (editorInfo$, "Selection end:")
windowStart = extractNumber (editorInfo$, "Window start:")
windowEnd = extractNumber (editorInfo$, "Window end:")
stretchStart = if selectionStart < selectionEnd then selectionStart else windowStart fi
stretchEnd = if selectionStart < selectionEnd then selectionEnd else windowEnd fi
endeditor
selectObject: edited
pitch = edited * numberOfSelected ("Pitch")
textGrid = edited * numberOfSelected ("TextGrid")
sound = edited - pitch - textGrid
openPitchOf = 0

# Sets sound. For .distrustNames, see findSound.
procedure requireSound: .distrustNames
    if pitch = edited
        @findSound: pitch, .distrustNames
        sound = soundOf
    elsif textGrid = edited
        @soundInEditor
    endif
    if sound = 0
        exitScript: "This needs the recording too. Open it in the Objects window",
        ... if textGrid then ", select it with the TextGrid, and choose View & Edit." else "." fi
    endif
endproc

# A TextGrid editor does not say which Sound it shows, so a piece of that is compared with each.
procedure soundInEditor
    @alongside: textGrid, "Sound LongSound"
    if size (alongside#) = 1
        sound = alongside# [1]
    elsif size (alongside#) > 1
        .from = max (windowStart, (windowStart + windowEnd) / 2 - 5)
        .to = min (windowEnd, .from + 10)
        editor: textGrid
            Select: .from, .to
            .shown = nocheck Extract selected sound (preserve times)
            Select: selectionStart, selectionEnd
        endeditor
        .least = 1e300
        for .i to size (alongside#) * (.shown <> undefined)
            @extractPart: alongside# [.i], .from, .to
            Formula: "self - object (" + string$ (.shown) + ", x, row)"
            .difference = Get root-mean-square: 0, 0
            removeObject: extractPart
            if .difference < .least
                .least = .difference
                sound = alongside# [.i]
            endif
        endfor
        nocheck removeObject: .shown
    endif
endproc

# Sets pitch. For .distrustNames, see findSound.
procedure requirePitch: .distrustNames
    if pitch = 0
        @requireSound: 0
        @openPitchOf: sound, .distrustNames
        pitch = openPitchOf
    endif
    if pitch = 0
        @fetchTrack: sound, 0
        pitch = made# [1]
    endif
endproc

# For a command that shows or plays the Pitch itself. In its own editor, what is seen counts.
procedure requireCurrentPitch
    @requirePitch: 0
    if pitch <> edited and pitch = openPitchOf
        @upToDate: pitch
        pitch = upToDate
    endif
endproc

procedure requireBoth: .distrustNames
    if pitch
        @requireSound: .distrustNames
    else
        @requirePitch: .distrustNames
    endif
endproc
