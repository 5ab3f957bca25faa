include ../shared/review.praat
@reviewStep: "stop", 0
