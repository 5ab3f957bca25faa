include ../shared/job.praat
include ../shared/objects.praat
include ../shared/editors.praat
include ../shared/choosing.praat
include ../shared/review.praat
@chooseFolder: "Choose the folder to review"
@surveyFolder
if untracked > 0
    beginPause: "Review"
        comment: string$ (untracked) + " of the recordings in this folder have no pitch track yet."
    clicked = endPause: "Cancel", "Leave them", "Track them", 3, 1
    if clicked = 1
        exitScript ()
    elsif clicked = 3
        # A recording that fails is listed in the Info window, and does not hold up the review.
        @beginJob: "track_folder"
        @ask: "go_on", "1"
        @runOnFolder: folder$
        @surveyFolder
    endif
endif
if total = 0
    exitScript: "There is no pitch track in ", folder$, " or its subfolders."
endif
again = unreviewed = 0
if again
    beginPause: "Review"
        comment: "All " + string$ (total) + " tracks in this folder have been reviewed."
    clicked = endPause: "Close", "Go through them again", 1, 1
    if clicked = 1
        exitScript ()
    endif
endif

@openFile: "resume"
while opened$ <> ""
    @openEditors: pitch, sound, textGrid, answerStretch.start, answerStretch.end
    @letUserCorrect
    @closeFile
    if move$ = "stop"
        exitScript ()
    endif
    @openFile: move$
endwhile

# Returns once the user wants to leave the file, with the edits saved and the way on in move$.
procedure letUserCorrect
    .notice$ = ""
    repeat
        beginPause: "Review"
            comment: heading$
            if .notice$ <> ""
                comment: .notice$
            endif
        .clicked = endPause: "Stop", "Back", "Skip", "Save", "Save and next", 5, 1
        move$ = if .clicked = 1 then "stop" else if .clicked = 2 then "back" else "next" fi fi
        @stillThere: pitch
        .removed = not stillThere
        if .removed
            move$ = if .clicked = 1 then "stop" else "stay" fi
            job.error$ = ""
        else
            @saveFile: .clicked = 5
            .notice$ = "Saved."
        endif
        if job.error$ <> "" and .clicked = 1
            exitScript: "Your changes could not be saved: ", job.error$, newline$,
            ... "They are still in the Objects window. Save the Pitch and the TextGrid from there."
        elsif job.error$ <> ""
            appendInfoLine: "Not saved: ", job.error$
            .notice$ = "NOT SAVED; the Info window says why. Put that right, and click again."
        endif
    until job.error$ = "" and (.clicked <> 4 or .removed)
endproc
