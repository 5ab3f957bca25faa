# The review of one Sound. Any of .pitch and .textGrid may be 0. A stretch is shown first.
procedure reviewSound: .sound, .pitch, .textGrid, .start, .end
    .channel = 0
    repeat
        selectObject: .sound
        @fileOf
        @beginJob: "prepare_sound_review"
        @ask: "file", fileOf$
        @ask: "channel", string$ (.channel)
        @ask: "start", string$ (.start)
        @ask: "end", string$ (.end)
        .objects# = {.sound, .pitch, .textGrid}
        for .i to size (.objects#)
            if .objects# [.i]
                @handOver: .objects# [.i]
            endif
        endfor
        @runPreparation
        @answer: "channels"
        .needsChannel = answer$ <> ""
        if .needsChannel
            @askChannel: answer
            .channel = channel
        endif
    until not .needsChannel
    if .pitch = 0
        .pitch = made# [1]
    endif
    review.pitch = .pitch
    review.textGrid = .textGrid
    @answer: "result"
    @askForReview: "folder", answer$
    selectObject: .pitch
    @runReviewWindow
endproc

procedure askChannel: .count
    beginPause: "Review one channel"
        comment: "The channels of this Sound hold different voices. Which is to be reviewed?"
        choice: "Channel", 1
            for .i to .count
                option: string$ (.i)
            endfor
    .clicked = endPause: "Cancel", "Review", 2, 1
    if .clicked = 1
        exitScript ()
    endif
endproc
