# Praat's own Voice report, on a copy of the Pitch whose strengths are correlations.

# .pulses may be 0. With an .end of 0, it reports on the whole sound.
procedure voiceReport: .sound, .pitch, .pulses, .start, .end
    selectObject: .sound
    if .end <= .start
        .start = Get start time
        .end = Get end time
    endif
    @beginJob: "correlate"
    # A short stretch alone would not show whether the Pitch is this Sound's.
    @handOverPart: .sound, .start - 2, .end + 2
    @handOver: .pitch
    @runJob
    @stopIfFailed
    .correlated = made# [1]
    @extractPart: .sound, .start - 0.1, .end + 0.1
    .part = extractPart
    selectObject: .correlated
    .lowest = Get minimum: .start, .end, "Hertz", "none"
    .highest = Get maximum: .start, .end, "Hertz", "none"
    .floor = if .lowest = undefined then 75 else min (75, 0.9 * .lowest) fi
    .ceiling = if .highest = undefined then 600 else max (600, 1.1 * .highest) fi
    .own = 0
    if .pulses = 0
        plusObject: .part
        .own = noprogress To PointProcess (cc)
    endif
    selectObject: .part, .correlated, .pulses + .own
    .report$ = Voice report: .start, .end, .floor, .ceiling, 1.3, 1.6, 0.03, 0.45
    removeObject: .part, .correlated
    nocheck removeObject: .own
    selectObject: .sound, .pitch
    writeInfoLine: "Voice report on ", selected$ ("Pitch"), ", with harmonicity by cross-correlation at its periods"
    appendInfoLine: "(Praat's own Voice report gives far too high an HNR on a Pitch from praatpitch.)"
    @showReport
    appendInfo: .report$
endproc
