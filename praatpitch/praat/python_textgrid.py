from praatpitch.praat.opening import to_python_textgrid  # noqa: F401
