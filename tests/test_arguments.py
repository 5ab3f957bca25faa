"""What holds for the arguments of every public function."""

import inspect
import pickle
from typing import Annotated

import numpy as np
import pytest

import praatpitch
from praatpitch.options import Labels, Option, PitchFloor
from praatpitch.options.declaration import parse_options
from tests.corpus.making import QUICK, RATE, record, track, voice

FUNCTIONS = [name for name in praatpitch.__all__ if inspect.isfunction(getattr(praatpitch, name))]


@pytest.fixture(scope="module")
def usable(tmp_path_factory):
    """A right value for each argument that some function cannot do without."""
    folder = tmp_path_factory.mktemp("arguments")
    track(sound := record(folder / "a.wav"))
    pitch = folder / "a.Pitch"
    return {
        **dict.fromkeys(("paths", "source", "tracks", "folder"), folder),
        **dict.fromkeys(("pitch", "automatic", "path", "table"), pitch),
        **{"sound": sound, "textgrid": folder / "a.pitch.TextGrid", "pairs": [(sound, pitch)]},
        **{"start": 0.2, "end": 0.3, "time": 0.2, "frequency": 240, "tier": "words"},
        "output": folder / "out",
    }


def needed(function, usable):
    parameters = inspect.signature(function).parameters
    return {name: usable[name] for name, p in parameters.items() if p.default is p.empty}


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("wrong", [object(), [object()]], ids=["one", "list"])
def test_a_wrongly_typed_argument_is_named(name, wrong, usable):
    function = getattr(praatpitch, name)
    for argument in inspect.signature(function).parameters:
        with pytest.raises(praatpitch.PraatPitchError, match=rf"^(each of )?{argument} must be"):
            function(**{**needed(function, usable), argument: wrong})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"output": 3}, "output must be a path, not 3"),
        ({"jobs": True}, "jobs must be a whole number, not True"),
        ({"jobs": -1}, "jobs must be at least 0, not -1"),
        ({"overwrite": "no"}, "overwrite must be True or False, not 'no'"),
        ({"follow": "mian"}, "follow must be any or main, not 'mian'"),
    ],
)
def test_the_error_says_what_is_wanted(keywords, message):
    with pytest.raises(praatpitch.PraatPitchError, match=f"^{message}$"):
        praatpitch.track_corpus("missing", **keywords)


def test_numpy_numbers_and_generators_are_taken(usable):
    report = praatpitch.track_corpus(
        iter([usable["sound"]]), jobs=np.int64(0), overwrite=np.False_, **vars(QUICK)
    )
    assert report.existing == [usable["pitch"]]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_can_be_sent_to_a_worker(name):
    assert pickle.loads(pickle.dumps(getattr(praatpitch, name))) is getattr(praatpitch, name)


@pytest.mark.parametrize(
    "name",
    ["measure", "plot", "to_textgrid", "to_pulses", "retrack", "pin_pitch", "find_alternatives"],
)
def test_an_array_and_a_plain_track_are_taken_and_not_changed(name, usable):
    samples, plain = voice(120), praatpitch.to_track(usable["pitch"])
    for array in (samples, plain.frequencies, plain.strengths, plain.intensities):
        array.flags.writeable = False
    function, given = (
        getattr(praatpitch, name),
        {"sound": (samples, RATE), "pitch": plain, "source": plain},
    )
    taken = given.keys() & inspect.signature(function).parameters
    assert function(**needed(function, usable) | {key: given[key] for key in taken}) is not None


def test_declared_options_are_read_from_text():
    def example(
        *,
        floor: PitchFloor = None,
        labels: Labels = None,
        neat: Annotated[bool, Option("")] = False,
    ):
        pass

    texts = {"floor": "auto", "labels": ["a", "b"], "neat": "Yes"}
    assert parse_options(example, texts) == {"labels": ["a", "b"], "neat": True}
    with pytest.warns(praatpitch.PraatPitchWarning, match="given 60 and 70; the last one counts"):
        assert parse_options(example, {"floor": ["60", "70"]}) == {"floor": 70}
