include ../shared/menu.praat
include ../shared/drawing.praat
@completeSelection
@askAndDraw: sound, pitch, textGrid, object [pitch].xmin, object [pitch].xmax
