form Enhance harmonics
    word Window_length_(s) auto
    word Moment_width_(Hz) auto
    word Tolerated_spread_(Hz) auto
    integer Channel 0 (= where the speech is)
endform
include ../shared/job.praat
runScript: workers$ + "enhance.praat", "window_length=" + window_length$
... + "; moment_width=" + moment_width$ + "; tolerated_spread=" + tolerated_spread$
... + "; channel=" + string$ (channel)
