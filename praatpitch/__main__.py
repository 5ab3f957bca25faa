"""`python -m praatpitch`."""

from praatpitch.cli import main

if __name__ == "__main__":
    main()
