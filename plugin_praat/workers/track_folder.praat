# Tracks all recordings under a folder. A corrected track is never replaced.
form Track a folder
    text Folder
    boolean Overwrite 0
    word Method fusion
    real Pitch_floor 0
    real Pitch_ceiling 0
    text Settings
endform
include ../shared/job.praat
@beginJob: "track_folder"
@ask: "overwrite", string$ (overwrite)
@askForTracking: method$, pitch_floor, pitch_ceiling, settings$
@runOnFolder: folder$
