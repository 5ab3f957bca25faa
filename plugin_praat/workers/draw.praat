# Draws the selected Sound and Pitch, and tiers of a selected TextGrid, into the Picture window's
# selection. Tiers are numbers with spaces between them. A range of 0 to 0 is all, or automatic.
form Draw a figure
    real Start_time 0
    real End_time 0
    real Lowest_pitch 0
    real Highest_pitch 0
    real Spectrogram_up_to 5000
    boolean Waveform 1
    sentence Tiers
    boolean Black_and_white 0
endform
include ../shared/figure.praat
melody = 0
targets = 0
semitones = 0
@drawFigure
