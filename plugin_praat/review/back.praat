include ../shared/review.praat
@reviewStep: "back", 0
