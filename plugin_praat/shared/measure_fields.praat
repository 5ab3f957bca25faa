    sentence Tier_(empty_=_whole_track)
    sentence Labels_(empty_=_all)
    choice Rows 1
        button every frame
        button points in each interval
        button one for each interval
    natural Points_in_each_interval 10
    word Semitone_reference 100
    real Smoothing_(Hz) 0 (= none)
    boolean Interpolate_unvoiced_stretches 0
