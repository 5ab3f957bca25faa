# What every menu command starts with. A person is there.
include ../shared/job.praat
include ../shared/objects.praat
include ../shared/track_of.praat
include ../shared/choosing.praat
job.watched = 1
