    real Pitch_floor_(Hz) 0 (= from the recording)
    real Pitch_ceiling_(Hz) 0 (= from the recording)
    integer Channel 0 (= where the speech is)
