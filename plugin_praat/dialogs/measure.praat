form Measure
include ../shared/measure_fields.praat
endform
include ../shared/job.praat
include ../shared/measure_values.praat
runScript: workers$ + "measure.praat", tier$, labels$, points, per_interval, settings$
