include ../shared/review.praat
@reviewStep: "next", 0
