"""Finding what is likely wrong in a track, and mending it."""
