# A Sound NAME_hummed: a stretch of the selected Sound, with the selected Pitch hummed over it.
form Add hum
    real Start_time 0
    real End_time 1
endform
include ../shared/objects.praat
pitch = selected ("Pitch")
name$ = selected$ ("Pitch")
@firstSelected: "Sound LongSound"
@extractPart: firstSelected, start_time, end_time
speech = Convert to mono
peak = Get absolute extremum: 0, 0, "none"
phase = Copy: "phase"
selectObject: pitch
firstTime = Get time from frame number: 1
timeStep = Get time step
hertz = To Matrix
selectObject: phase
Formula: "object [hertz, 1, round ((x - firstTime) / timeStep) + 1] * dx"
Formula: "if self > 0 then self [col - 1] + 2 * pi * self else 0 fi"
# With overtones, since small loudspeakers cannot play a low voice's fundamental.
selectObject: speech
Formula: "0.6 * self / max (peak, 1e-30) + 0.15 * (sin (object [phase, col])"
... + " + sin (2 * object [phase, col]) / 2 + sin (3 * object [phase, col]) / 3"
... + " + sin (4 * object [phase, col]) / 4)"
Rename: name$ + "_hummed"
removeObject: extractPart, phase, hertz
