# A dialog with a first page, further pages behind "More...", and the tiers in a list.
# The pages' procedures are in fields/, which Python writes from the options that it declares.

complaint$ = ""
tiers.count = 0
tiers.kinds = 0
tiers.none$ = "(none)"
tiers.several = 0
tiers.folder$ = ""
tier = 1
chosen.textgrids$ = ""
encoding$ = ""
rows = 1
points_in_each_interval = 10
table = 1
table$ = "csv"

# Cancel ends the script. A complaint$ about the last try stands at the top.
procedure askSettings: .title$
    repeat
        beginPause: .title$
            if complaint$ <> ""
                @commentLines: complaint$, 6
                comment: " "
            endif
            @firstPage
        if morePages
            .clicked = endPause: "Cancel", "More...", "OK", 3, 1
        else
            .clicked = endPause: "Cancel", "OK", 2, 1
        endif
        if .clicked = 1
            exitScript ()
        endif
        complaint$ = ""
        @followUp
        .wantsMore = morePages and .clicked = 2
        if .wantsMore
            @askMore: .title$
        endif
    until not .wantsMore
endproc

procedure askMore: .title$
    .source$ = chosen.textgrids$ + encoding$
    .page = 0
    repeat
        .page += 1
        beginPause: .title$ + ", more"
            @morePage: .page
        if .page < morePages
            .clicked = endPause: "Cancel", "More...", "OK", 3, 1
        else
            .clicked = endPause: "Cancel", "OK", 2, 1
        endif
        @followUp
    until .page = morePages or .clicked <> 2
    if tiers.folder$ <> "" and .source$ <> chosen.textgrids$ + encoding$
        @listTiersOfFolder: tiers.folder$
    endif
endproc

# A comment is one line, so the text is broken at spaces.
procedure commentLines: .text$, .most
    for .line to .most
        if .text$ <> ""
            .cut = index (left$ (.text$, 70), newline$)
            if .cut = 0
                .cut = if length (.text$) > 70 then rindex (left$ (.text$, 70), " ") else 70 fi
            endif
            .cut = if .cut > 0 then .cut else 70 fi
            .shown$ = replace$ (left$ (.text$, .cut), newline$, "", 1)
            .text$ = right$ (.text$, length (.text$) - .cut)
            comment: .shown$ + if .line = .most and .text$ <> "" then " ..." else "" fi
        endif
    endfor
endproc

# Leaves in asked$ the path for a tick box, which is asked for when the box is newly ticked.
procedure askForPath: .ticked, .known$, .kind$, .title$
    asked$ = if .ticked then .known$ else "" fi
    if .ticked and asked$ = ""
        @choosePath: .kind$, .title$, ""
        asked$ = chosenPath$
    endif
endproc

procedure askForOther: .file, .typed, .known$, .title$, .help$
    @askForPath: .file, if fileReadable (.known$) then .known$ else "" fi, "file", .title$
    if .typed
        beginPause: .title$
            @commentLines: .help$, 3
            sentence: "Value", .known$
        .clicked = endPause: "Cancel", "OK", 2, 1
        asked$ = if .clicked = 2 then value$ else .known$ fi
    endif
endproc

procedure listTiersOf: .textGrid
    if .textGrid
        selectObject: .textGrid
        tiers.count = Get number of tiers
        for .i to tiers.count
            tiers.name$ [.i] = Get tier name: .i
            tiers.ticked [.i] = 0
        endfor
        # By number where a name would not tell which tier is meant.
        for .i to tiers.count
            .unclear = not index_regex (tiers.name$ [.i], "[^0-9 ]")
            for .other to tiers.count
                .unclear = .unclear or (.other <> .i and tiers.name$ [.other] = tiers.name$ [.i])
            endfor
            tiers.value$ [.i] = if .unclear then string$ (.i) else tiers.name$ [.i] fi
        endfor
    endif
endproc

procedure listTiersOfFolder: .folder$
    tiers.folder$ = .folder$
    @beginJob: "list_tiers"
    @ask: "folder", .folder$
    @ask: "textgrids", chosen.textgrids$
    @ask: "encoding", encoding$
    job.slow = 1
    @runJob
    @stopIfFailed
    @answer: "kinds"
    tiers.kinds = answer
    @answer: "tiers"
    tiers.count = answer
    tier = 1
    for .i to tiers.count
        @answer: "tier" + string$ (.i)
        tiers.value$ [.i] = answer$
        tiers.name$ [.i] = answer$ + if .i <= tiers.kinds then " (of each speaker)" else "" fi
        tiers.ticked [.i] = 0
    endfor
endproc

procedure tierField
    optionMenu: "Tier", tier
        option: tiers.none$
        for .i to tiers.count
            option: tiers.name$ [.i]
        endfor
        if tiers.count > 1
            option: "several..."
        endif
    if tiers.count = 0 and tiers.folder$ <> ""
        comment: "No TextGrids were found. If they are elsewhere, click More."
    endif
endproc

procedure askForSeveralTiers
    if tier = tiers.count + 2 and not tiers.several
        @tickTiers
    elsif tier <> tiers.count + 2
        for .i to tiers.count
            tiers.ticked [.i] = tier = .i + 1
        endfor
    endif
    tiers.several = tier = tiers.count + 2
endproc

procedure tickTiers
    for .page to ceiling (tiers.count / 14)
        .last = min (14 * .page, tiers.count)
        beginPause: "Choose the tiers"
            for .i from 14 * .page - 13 to .last
                boolean: "Tier " + string$ (.i) + " (" + tiers.name$ [.i] + ")", tiers.ticked [.i]
            endfor
        .clicked = endPause: "Cancel", "OK", 2, 1
        if .clicked = 1
            exitScript ()
        endif
        for .i from 14 * .page - 13 to .last
            tiers.ticked [.i] = tier_'.i'
        endfor
    endfor
endproc

procedure passTiers
    for .i to tiers.count
        if tiers.ticked [.i]
            @ask: "tier", tiers.value$ [.i]
            if .i <= tiers.kinds
                @ask: "dialogue", "1"
            endif
        endif
    endfor
endproc

procedure rowFields
    optionMenu: "Rows", rows
        option: "every frame"
        option: "points in each interval"
        option: "one for each interval"
    natural: "Points in each interval", string$ (points_in_each_interval)
endproc

procedure passRows
    @ask: "points", if rows = 2 then string$ (points_in_each_interval) else "" fi
    @ask: "per_interval", string$ (rows = 3)
endproc

procedure formatField
    optionMenu: "Table", table
        option: "csv (for R and pandas)"
        option: "xlsx (for spreadsheets)"
        option: "tsv (for Praat)"
endproc

# After a job: a failure goes into complaint$, so that the dialog opens again as it was filled in.
procedure noteFailure
    @showReport
    complaint$ = ""
    if job.error$ <> ""
        appendInfoLine: "praatpitch: ", job.error$
        complaint$ = "That did not work: " + job.error$
    endif
endproc
