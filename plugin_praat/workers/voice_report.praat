# Writes the Voice report of the selected Sound and Pitch, and PointProcess if any, in the Info window.
form Voice report
    real Start_time 0
    real End_time 0
endform
include ../shared/job.praat
include ../shared/objects.praat
include ../shared/track_of.praat
include ../shared/voice_report.praat
@firstSelected: "PointProcess"
pulses = firstSelected
@completeSelection
@voiceReport: sound, pitch, pulses, start_time, end_time
