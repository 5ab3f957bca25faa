# As draw.praat, with the melody and its targets over the track.
form Draw a figure
    real Start_time 0
    real End_time 0
    real Lowest_pitch 0
    real Highest_pitch 0
    real Spectrogram_up_to 5000
    boolean Waveform 1
    sentence Tiers
    boolean Black_and_white 0
    boolean Melody 1
    boolean Targets 1
    boolean Semitones 1
endform
include ../shared/figure.praat
@drawFigure
