"""A dialog for each method, written from its settings so that the two cannot drift apart."""

import json
import os
from dataclasses import fields
from typing import Any, Literal, get_args, get_origin, get_type_hints

from praatpitch.methods.method import Method
from praatpitch.tracking.options import DEFAULT_TIME_STEP

_SCRIPT = """\
# Written by "praatpitch plugin install".
form Track pitch: {name}
    real Pitch_floor_(Hz) 0 (= from the recording)
    real Pitch_ceiling_(Hz) 0 (= from the recording)
    positive Time_step_(s) {time_step}
    real Voicing_threshold {voicing_threshold}
    integer Channel 0 (= where the speech is)
    comment The method's own settings:
{fields}
endform
include ../shared/job.praat
settings$ = "time_step=" + string$ (time_step) + "; channel=" + string$ (channel)
settings$ = settings$ + "; voicing_threshold=" + string$ (voicing_threshold)
{settings}
runScript: workers$ + "track.praat", "{name}", pitch_floor, pitch_ceiling, settings$
"""
_CHOOSE_FILE = """\
if choose_a_{name}_file
    file$ = chooseReadFile$: "Choose the {name}"
    if file$ = ""
        exitScript ()
    endif
    settings$ = settings$ + "; {name}=" + file$
endif"""


def method_dialog(method: Method[Any]) -> str:
    """The text of a Praat script."""
    hints, defaults = get_type_hints(method.settings), method.settings()
    parts = [_field(f.name, hints[f.name], getattr(defaults, f.name)) for f in fields(defaults)]
    return _SCRIPT.format(
        name=method.name,
        time_step=DEFAULT_TIME_STEP,
        voicing_threshold=method.voicing_threshold,
        fields="\n".join(f"    {field}" for field, _ in parts),
        settings="\n".join(code for _, code in parts),
    )


def _field(name: str, hint: Any, default: Any) -> tuple[str, str]:
    """The form's line for a setting, and the code that adds its value to `settings$`."""
    label, add = name.capitalize(), f'settings$ = settings$ + "; {name}=" + '
    if any(get_origin(option) is os.PathLike for option in get_args(hint)):
        return f"boolean Choose_a_{name}_file 0", _CHOOSE_FILE.format(name=name)
    if hint is bool:
        return f"boolean {label} {default:d}", f"{add}string$ ({name})"
    if get_origin(hint) is Literal:
        options = "".join(f"\n        option {option}" for option in get_args(hint))
        return f"optionmenu {label} {get_args(hint).index(default) + 1}{options}", f"{add}{name}$"
    text = json.dumps(default) if isinstance(default, tuple) else str(default).lower()
    return f"sentence {label} {text}", f"{add}{name}$"
