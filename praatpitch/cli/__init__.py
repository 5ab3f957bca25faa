"""The command line. Commands import their work when they run, so that `--help` is quick."""


def main() -> None:
    """Exit with 0 on success, 1 if any input failed, 2 for a wrong call, 130 if interrupted."""
    try:
        # Every worker process imports this module, and has no use for Typer.
        from praatpitch.cli.app import run

        run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
