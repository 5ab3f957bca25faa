"""The worker that Praat's menus start: `python -m praatpitch.plugin JOB`."""

import gc
import os
import sys
from collections.abc import Callable
from importlib import import_module

from praatpitch.errors import PraatPitchError, collected_warnings, describe
from praatpitch.plugin.job import PROTOCOL, RENEW, Job

_DETACHED = "detached"

# The functions that Praat may ask for, by module. A job imports only the module that it needs.
# Installed plugins of earlier releases ask for these names too, so none may go.
COMMANDS = {
    "sound_commands": (
        "track",
        "track_voices",
        "compare",
        "enhance",
    ),
    "voice_commands": (
        "find_pulses",
        "find_creak",
        "creak_pulses",
        "creak_pitch",
        "melody",
        "figure",
        "manipulation_parts",
    ),
    "result_commands": (
        "current_track",
        "open_recording",
        "save_edits",
        "find_unsaved",
    ),
    "pitch_commands": (
        "make_textgrid",
        "save_textgrid",
        "read_textgrid",
        "measure",
        "plot",
        "correlate",
        "mark_doubts",
        "find_doubt",
        "retrack",
        "follow_edits",
        "make_correctable",
        "match_sound",
    ),
    "folder_commands": (
        "track_folder",
        "measure_folder",
        "plot_folder",
        "train_safe",
        "plot_contours",
        "find_outliers",
        "extract_tokens",
        "rank_doubts",
        "evaluate",
        "refresh_textgrids",
        "list_tiers",
        "status",
        "describe",
        "export_elan",
        "remake_table",
    ),
    "review_commands": (
        "survey_review",
        "open_review",
        "save_review",
        "describe_review",
        "prepare_review",
        "prepare_sound_review",
        "take_review_edits",
        "start_review_window",
    ),
    "installer": ("about",),
}


def serve(job: Job) -> None:
    """Do the job. Whatever goes wrong, Praat gets a reply with a sentence to show."""
    try:
        command = _command(job)
        with collected_warnings() as warnings:
            command(job)
        job.note(*warnings)
    except PraatPitchError as error:
        job.fail(str(error))
    except ImportError as error:
        from praatpitch.windows_runtime import advice_on

        missing = f"a part is missing from Python ({error}); install praatpitch again"
        job.fail(advice_on(str(error)) or missing)
    except Exception as error:
        job.fail(describe(error))


def _command(job: Job) -> Callable[[Job], None]:
    for module, names in COMMANDS.items():
        if job["command"] in names and job.number("protocol") <= PROTOCOL:
            return getattr(import_module(f"praatpitch.plugin.{module}"), job["command"])
    raise PraatPitchError(f"the plugin in Praat is newer than the Python package; {RENEW}")


def main(name: str, mode: str = "") -> None:
    # Praat does not read these while it waits, and a full pipe would stop both programs.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    # Starting a thread for each core takes longer than tracking a sentence does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    job = Job(name)
    if not job.number("slow"):
        # Praat waits for this process to end, and a quick job leaves little garbage to collect.
        gc.disable()
        serve(job)
        job.send_reply()
        gc.freeze()
    else:
        from praatpitch.plugin import background

        if mode != _DETACHED:
            background.start(job, [sys.executable, "-m", "praatpitch.plugin", name, _DETACHED])
            return
        background.run(job, serve)
    job.remove_abandoned_jobs()


if __name__ == "__main__":
    main(*sys.argv[1:])
