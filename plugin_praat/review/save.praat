include ../shared/review.praat
@reviewStep: "stay", 0
