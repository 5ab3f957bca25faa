# The workers' arguments, from the fields in measure_fields.praat.
points = if rows = 2 then points_in_each_interval else 0 fi
per_interval = rows = 3
settings$ = "reference=" + semitone_reference$ + "; smooth=" + string$ (smoothing)
... + "; interpolate=" + string$ (interpolate_unvoiced_stretches)
