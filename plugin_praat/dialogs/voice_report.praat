form Voice report
    real left_Time_range_(s) 0
    real right_Time_range_(s) 0 (= all)
endform
include ../shared/menu.praat
include ../shared/voice_report.praat
@firstSelected: "PointProcess"
pulses = firstSelected
@completeSelection
@voiceReport: sound, pitch, pulses, left_Time_range, right_Time_range
