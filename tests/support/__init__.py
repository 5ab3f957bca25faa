"""What several tests share, and the driver of a real Praat."""
