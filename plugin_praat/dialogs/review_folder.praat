include ../shared/menu.praat
include ../shared/review_window.praat
@requireFreeWindow
@chooseFolder: "Choose the folder to review"
@takeBackEdits
@beginJob: "describe_review"
@runOnFolder: folder$
@askWhatToReview

@askForReview: "folder", folder$
@askForReview: "order", if order = 1 then "worst" else "time" fi
@askForReview: "amount", how_many$
@askForReview: "labelled_only", string$ (only_in_labelled_intervals)
@askForReview: "voicing", string$ (also_doubts_about_voicing_alone and go_through <> 3)
@askForReview: "creak", string$ (go_through = 2)
@askForReview: "sample", string$ (if go_through = 3 then tokens_in_a_spot_check else 0 fi)
@askForReview: "tier", if tier = 1 then "" else tier$ fi
@askForReview: "labels", labels$
@askForReview: "table", table$
@beginJob: "prepare_review"
job.request$ = job.request$ + review.request$
job.slow = 1
@ask: "track", string$ (track_them)
@ask: "outliers", string$ (go_through = 4)
@runPreparation
@runReviewWindow

procedure askWhatToReview
    @answer: "untracked"
    untracked = answer
    track_them = 0
    @answer: "tiers"
    .tiers = answer
    @answer: "tier"
    .last$ = answer$
    .tier = 1
    for .i to .tiers
        @answer: "tier" + string$ (.i)
        .name$ [.i] = answer$
        if answer$ = .last$
            .tier = .i + 1
        endif
    endfor
    @answer: "order"
    .order = if answer$ = "time" then 2 else 1 fi
    @answer: "amount"
    .amount = if answer$ = "fewer" then 1 else if answer$ = "more" then 3 else 2 fi fi
    @answer: "labelled_only"
    .labelled = answer
    @answer: "voicing"
    .voicing = answer
    @answer: "creak"
    .stops = if answer then 2 else 1 fi
    @answer: "sample"
    .sample = 100
    if answer > 0
        .stops = 3
        .sample = answer
    endif
    @answer: "labels"
    beginPause: "Review a folder"
        if untracked > 0
            comment: "Recordings that have no pitch track yet: " + string$ (untracked)
            boolean: "Track them", 1
        endif
        optionMenu: "Go through", .stops
            option: "the doubts"
            option: "the creak marks that change a token most"
            option: "a spot check of tokens drawn at random"
            option: "outlying tokens, then the doubts"
            option: "the tokens in a table, then the doubts..."
        optionMenu: "Tier", .tier
            option: "(any)"
            for .i to .tiers
                option: .name$ [.i]
            endfor
        sentence: "Labels (all if empty)", answer$
        optionMenu: "Order", .order
            option: "worst first"
            option: "by file and time"
        optionMenu: "How many", .amount
            option: "fewer"
            option: "usual"
            option: "more"
        boolean: "Only in labelled intervals", .labelled
        boolean: "Also doubts about voicing alone", .voicing
        natural: "Tokens in a spot check", string$ (.sample)
    .clicked = endPause: "Cancel", "Review", 2, 1
    if .clicked = 1
        exitScript ()
    endif
    if tier = 1 and (go_through = 4 or labels$ <> "")
        exitScript: "Choose a tier too, on which the tokens or the labels are to be found."
    endif
    table$ = ""
    if go_through = 5
        @choosePath: "file", "Choose a table with the columns file, start and end", ""
        table$ = chosenPath$
    endif
endproc
