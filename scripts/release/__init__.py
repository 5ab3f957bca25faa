"""Building the downloads, and the pictures of the manual."""
