"""The melody of a track, without what consonants and creak do to it, and its targets."""
