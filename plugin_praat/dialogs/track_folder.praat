form Track a folder
include ../shared/method_field.praat
include ../shared/range_fields.praat
    positive Time_step_(s) 0.01
    sentence Only_labelled_on_tier
    boolean One_range_for_each_subfolder 0
    boolean Redo_uncorrected_tracks 0
endform
include ../shared/job.praat
include ../shared/choosing.praat
@chooseFolder: "Choose the folder with the recordings"
runScript: workers$ + "track_folder.praat", folder$, redo_uncorrected_tracks, method$,
... pitch_floor, pitch_ceiling, "time_step=" + string$ (time_step) + "; channel=" + string$ (channel)
... + "; range_per_speaker=" + string$ (one_range_for_each_subfolder) + "; tier=" + only_labelled_on_tier$
