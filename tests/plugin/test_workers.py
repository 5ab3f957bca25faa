"""Every worker script under `praat --run`. `batch` also checks that no working file is left."""

import csv
import os
import re
import sys
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

import praatpitch
from praatpitch.evaluation.examples import RATE, write_example
from praatpitch.evaluation.synthesis import vowel
from praatpitch.methods import DEFAULT_METHOD, METHOD_MODULES
from praatpitch.plugin.job import praat_text
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track, save_track
from praatpitch.results.locations import ResultFiles, State
from praatpitch.results.writer import save_correction
from tests.support.planted import WRONG, planted_result, planted_track, true_pitches
from tests.support.praat_gui import form_defaults

SCRIPTS = Path(__file__).parents[2] / "plugin_praat"
SOUND = 'sound = Read from file: "example.wav"\n'
TRACK = 'runScript: w$ + "track.praat", "comb", 70, 400, ""\n'
AWKWARD = "-a \"b\" 'c' $d %0A &e <f>\nʃ; g=1"


def literal(text):
    return '"' + text.replace('"', '""').replace("\n", '" + newline$ + "') + '"'


def save(name):
    return f'Save as binary file: here$ + "{name}"\n'


def pitches(path):
    return read_track(path).f0


def test_every_worker_is_run_by_a_test():
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("*.py"))
    run_here = set(re.findall(r'w\$ \+ "(\w+)\.praat"', tests))
    assert run_here == {path.stem for path in (SCRIPTS / "workers").iterdir()}


def test_tracking_gives_what_python_gives_on_the_sounds_own_axis(batch, folder):
    shown = batch.run(
        f"{SOUND}Shift times by: 12.5\nScale peak: 40\n{save('moved.Sound')}"
        f'runScript: w$ + "track.praat", "{DEFAULT_METHOD}", 0, 0, ""\n{save("default.Pitch")}'
        "appendInfoLine: selected$ ()\nselectObject: sound\n"
        'runScript: w$ + "track.praat", "comb", 80, 300, '
        f'"time_step=0.005; orders=2,3; voicing_threshold=0"\n{save("own.Pitch")}'
    )
    assert shown == ["Pitch example"]
    sound = parselmouth.read(str(folder / "moved.Sound"))
    assert read_track(folder / "default.Pitch").axis.start_time == 12.5
    expected = pitches(praatpitch.to_pitch(sound))
    assert pitches(folder / "default.Pitch") == pytest.approx(expected, rel=1e-4)
    own = praatpitch.to_pitch(
        sound,
        method=praatpitch.Comb(orders=(2, 3)),
        pitch_floor=80,
        pitch_ceiling=300,
        time_step=0.005,
        voicing_threshold=0,
    )
    assert pitches(folder / "own.Pitch") == pytest.approx(pitches(own), rel=1e-4)


@pytest.mark.parametrize("name", ["-a \"b\" 'c' $d %0A é.wav", "two\nlines.wav"])
def test_a_long_sound_is_tracked_whatever_its_name(batch, folder, name):
    (folder / "example.wav").rename(folder / name)
    batch.run(f"Open long sound file: {literal(name)}\n{TRACK}{save('out.Pitch')}")
    expected = praatpitch.to_pitch(folder / name, method="comb", pitch_floor=70, pitch_ceiling=400)
    assert pitches(folder / "out.Pitch") == pytest.approx(pitches(expected), rel=1e-4)


def test_an_mp3_is_tracked_as_praat_decodes_it(batch, folder):
    soundfile.write(folder / "a.mp3", *soundfile.read(folder / "example.wav"))
    batch.run(
        f'long = Open long sound file: "a.mp3"\n{TRACK}{save("out.Pitch")}'
        'selectObject: long\nSave as WAV file: "shown.wav"'
    )
    shown = praatpitch.to_pitch(
        folder / "shown.wav", method="comb", pitch_floor=70, pitch_ceiling=400
    )
    assert pitches(folder / "out.Pitch") == pytest.approx(pitches(shown), rel=1e-4)


def test_a_long_recording_is_tracked_in_the_background(batch, folder):
    samples = np.tile(vowel(np.full(8000, 125.0), 8000, "a"), 61) / 2
    soundfile.write(folder / "long.wav", samples, 8000)
    batch.run(f'Open long sound file: "long.wav"\n{TRACK}{save("out.Pitch")}')
    assert pitches(folder / "out.Pitch") == pytest.approx(np.full(6099, 125), rel=0.03)


def test_a_bad_sound_is_named_and_costs_only_itself(batch):
    both = SOUND + 'Create Sound from formula: "broken", 1, 0, 1, 8000, "undefined"\n'
    both += "plusObject: sound\n"
    message = batch.fail(both + TRACK)
    assert message.startswith("praatpitch: Sound broken: ")
    shown = batch.run(f"{both}nocheck {TRACK}appendInfoLine: selected$ ()")
    assert shown == ["Pitch example"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ('"comb", 300, 100, ""', "floor (300 Hz) must lie below"),
        ('"comb", 0, 0, "teeth=3"', "unknown setting 'teeth'"),
        ('"comb", 0, 0, "channel=2"', "Sound example: "),
    ],
)
def test_bad_settings_get_a_sentence(batch, arguments, cause):
    assert cause in batch.fail(f'{SOUND}runScript: w$ + "track.praat", {arguments}')


@pytest.mark.parametrize(
    ("python", "remedy"),
    [
        (None, "plugin install"),
        ("/no/such/python", "plugin install"),
        ("/bin/false", "plugin check"),
    ],
)
def test_a_missing_python_gets_a_sentence(batch, python, remedy):
    (batch.plugin / "python.txt").unlink()
    if python:
        (batch.plugin / "python.txt").write_bytes(praat_text(python))
    assert f'type "praatpitch {remedy}"' in batch.fail(SOUND + TRACK)


def test_a_python_under_an_awkward_path_and_a_latin_1_praat(batch, folder):
    python = folder / "my pythön"
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    (batch.plugin / "python.txt").write_bytes(praat_text(str(python)))
    preference = 'Text writing preferences: "try ISO Latin-1, then UTF-16"\n'
    script = f'{preference}{SOUND}Rename: "é"\n{TRACK}assert selected$ ("Pitch") = "é"'
    assert batch.run(script) == []


@pytest.mark.parametrize("name", [b"Jos\xe9", None], ids=["Latin-1", "missing"])
def test_a_temporary_folder_that_praat_cannot_use_is_passed_over(batch, folder, name):
    """Praat for Windows sees the name of an account José as Praat for Linux sees these bytes."""
    temporary = folder / os.fsdecode(name or b"missing")
    if name:
        temporary.mkdir()
    batch.environment |= {"TMPDIR": str(temporary), "TEMP": str(temporary)}
    assert batch.run(f"{SOUND}{TRACK}appendInfoLine: selected$ ()") == ["Pitch example"]


def as_on_windows(batch, version):
    for script in batch.plugin.glob("shared/*.praat"):
        text = re.sub(r"\bwindows\b", "1", script.read_text("ascii"))
        script.write_text(text.replace("praatVersion <", f"{version} <"), "ascii")


def test_a_praat_for_windows_that_starts_no_program_is_told_to_update(batch):
    as_on_windows(batch, 6316)
    assert "Please update Praat" in batch.fail(SOUND + TRACK)


def test_on_windows_the_environment_is_not_asked(batch, folder):
    as_on_windows(batch, 6317)
    (batch.home / "AppData/Local/Temp").mkdir(parents=True)
    batch.environment |= {"TMPDIR": str(folder), "TEMP": str(folder)}
    script = batch.plugin / "workers" / "where.praat"
    script.write_text("include ../shared/job.praat\n@nameJob\nwriteInfo: job.folder$", "ascii")
    assert batch.run('runScript: plugin$ + "workers/where.praat"') == [
        f"{batch.home}/AppData/Local/Temp"
    ]


def test_a_seed_fixes_a_scripts_random_numbers_but_not_the_name_of_its_job(batch):
    script = (
        "random_initializeWithSeedUnsafelyButPredictably (1)\n"
        f"include {batch.plugin}/shared/job_files.praat\n"
        "@drawJobNumber\nwriteInfoLine: drawJobNumber, newline$, randomInteger (1, 1e9)"
    )
    (job, number), (other_job, other_number) = (batch.run(script) for _ in range(2))
    assert job != other_job and number == other_number


def test_two_praats_at_once(batch):
    def tone(hertz):
        return (
            "random_initializeWithSeedUnsafelyButPredictably (1)\n"
            f'Create Sound from formula: "s", 1, 0, 1, 8000, "(x * {hertz}) mod 1"\n{TRACK}'
            'hertz = Get quantile: 0, 0, 0.5, "Hertz"\nwriteInfo: round (hertz)'
        )

    running = {hertz: batch.start(tone(hertz), f"tone{hertz}") for hertz in (100, 160)}
    assert {hertz: int(praat.communicate()[0]) for hertz, praat in running.items()} == {
        100: 100,
        160: 160,
    }
    assert batch.leftovers() == []


def test_textgrids_there_and_back(batch, folder):
    save_track(planted_track(WRONG), folder / "in.Pitch")
    batch.run(
        f'{SOUND}pitch = Read from file: "in.Pitch"\nplusObject: sound\n'
        'runScript: w$ + "find_pulses.praat", "wavelet", 0, 0, ""\npulses = selected ()\n'
        f'words = Read from file: "example.TextGrid"\nSet interval text: 1, 2, {literal(AWKWARD)}\n'
        f'plusObject: pitch, pulses\nrunScript: w$ + "to_textgrid.praat"\n{save("all.TextGrid")}'
        f'runScript: w$ + "from_textgrid.praat"\n{save("back.Pitch")}'
        f'selectObject: pulses\nrunScript: w$ + "to_textgrid.praat"\n{save("pulses.TextGrid")}'
        'selectObject: pitch, words\nrunScript: w$ + "mark_doubts.praat"\n'
        f"{save('doubts.TextGrid')}selectObject: pitch\n"
        'runScript: w$ + "save_textgrid.praat", here$ + "saved.TextGrid", 0'
    )
    tiers = {tier.name: tier for tier in read_grid(folder / "all.TextGrid").tiers}
    assert list(tiers) == ["words", "voicing", "f0", "pulses", "frames"]
    assert tiers["words"].intervals[1].label == AWKWARD
    assert len(tiers["pulses"].points) == pytest.approx(true_pitches().sum() / 100, rel=0.15)
    assert read_grid(folder / "pulses.TextGrid").tiers == (tiers["pulses"],)
    expected = pytest.approx(planted_track(WRONG).f0, abs=0.01)
    assert pitches(folder / "back.Pitch") == expected
    assert pitches(praatpitch.from_textgrid(folder / "saved.TextGrid")) == expected
    words, doubts = read_grid(folder / "doubts.TextGrid").tiers
    assert words == tiers["words"]
    assert any(d.start < 1.3 < d.end and "octave" in d.label for d in doubts.intervals)
    again = 'runScript: w$ + "save_textgrid.praat", here$ + "saved.TextGrid", 0'
    assert "exists already" in batch.fail(f'Read from file: "in.Pitch"\n{again}')


def test_voices_enhancement_and_comparison(batch, folder):
    low, high = (vowel(np.full(RATE, hertz), RATE, "a") for hertz in (110.0, 187.0))
    soundfile.write(folder / "duet.wav", (low + high) / 4, RATE)
    medians = (
        "made# = selected# ()\nfor i to size (made#)\nselectObject: made# [i]\n"
        'hertz = Get quantile: 0, 0, 0.5, "Hertz"\n'
        'appendInfoLine: selected$ (), " ", round (hertz)\nendfor\n'
    )
    shown = batch.run(
        'Read from file: "duet.wav"\n'
        f'runScript: w$ + "track_voices.praat", "comb", 75, 300, ""\n{medians}{SOUND}'
        f'runScript: w$ + "enhance.praat", "tolerated_spread=10"\n{save("clear.Sound")}'
        'selectObject: sound\nrunScript: w$ + "compare.praat", "praat, comb", 70, 400, ""\n'
        f'Save as EPS file: "both.eps"\n{medians}'
    )
    names, hertz = zip(*(line.split()[1:] for line in shown), strict=True)
    assert names == ("duet_low", "duet_high", "example_praat", "example_comb")
    assert list(map(int, hertz)) == pytest.approx([110, 187, 159, 159], rel=0.03)
    expected = praatpitch.enhance_harmonics(folder / "example.wav", tolerated_spread=10).values
    assert parselmouth.read(str(folder / "clear.Sound")).values == pytest.approx(expected, abs=1e-5)
    drawing = (folder / "both.eps").read_text("latin-1")
    assert "(praat" in drawing and "(comb" in drawing


def test_retracking_and_humming(batch, folder):
    track, truth = planted_track(WRONG), true_pitches()
    save_track(track, folder / "in.Pitch")
    track.frequencies[128, [0, 2]] = track.frequencies[128, [2, 0]]
    save_track(track, folder / "edited.Pitch")
    batch.run(
        f'{SOUND}pitch = Read from file: "in.Pitch"\nplusObject: sound\n'
        f'runScript: w$ + "retrack.praat", 1.2, 1.4, "comb", 100, 250, ""\n{save("part.Pitch")}'
        'Read from file: "edited.Pitch"\nplusObject: sound\n'
        f'runScript: w$ + "retrack_around_edits.praat"\n{save("followed.Pitch")}'
        f"selectObject: sound\nTo Pitch: 0.01, 75, 400\n{save('own.Pitch')}"
        f'runScript: w$ + "make_correctable.praat"\n{save("correctable.Pitch")}'
        'selectObject: sound\nFormula: "0"\nplusObject: pitch\n'
        f'runScript: w$ + "add_hum.praat", 1.1, 1.6\n{save("hum.Sound")}'
        "select all\nassert numberOfSelected () = 8"
    )
    assert pitches(folder / "part.Pitch") == pytest.approx(truth, rel=0.05)
    assert pitches(folder / "followed.Pitch") == pytest.approx(truth)
    assert (pitches(folder / "correctable.Pitch") == pitches(folder / "own.Pitch")).all()
    hum = parselmouth.read(str(folder / "hum.Sound"))
    assert (hum.xmin, hum.xmax) == (1.1, 1.6)
    assert call(hum, "Get root-mean-square", 1.5, 1.6) == 0
    for time, hertz in [(1.29, 2 * truth[128]), (1.42, truth[141])]:
        spectrum = np.fft.rfft(hum.extract_part(time - 0.025, time + 0.025).values[0], RATE)
        assert np.abs(spectrum).argmax() == pytest.approx(hertz, rel=0.03)
    foreign = 'Read from file: "own.Pitch"\nrunScript: w$ + "retrack_around_edits.praat"'
    assert "To correctable Pitch" in batch.fail(foreign)


def test_a_table_and_a_picture_of_selected_objects(batch, folder):
    track = planted_track(WRONG)
    track.frequencies[128, [0, 2]] = track.frequencies[128, [2, 0]]
    save_track(track, folder / "in.Pitch")
    batch.run(
        f'{SOUND}pitch = Read from file: "in.Pitch"\nwords = Read from file: "example.TextGrid"\n'
        f"Set interval text: 1, 2, {literal(AWKWARD)}\nplusObject: pitch\n"
        f'runScript: w$ + "measure.praat", "words", "", 0, 1, "reference=file"\n{save("out.Table")}'
        "selectObject: sound, pitch, words\n"
        'runScript: w$ + "plot.praat", here$ + "a.svg", 0, 0, 0, ""'
    )
    table = parselmouth.read(str(folder / "out.Table"))
    assert call(table, "Get number of rows") == 5
    assert call(table, "Get value", 1, "label") == AWKWARD
    syllable = true_pitches()[70:110]
    mean = float(call(table, "Get value", 2, "mean_hz"))
    assert mean == pytest.approx(syllable[syllable > 0].mean(), abs=0.5)
    picture = (folder / "a.svg").read_text("utf-8")
    assert "example" in picture and ".praatpitch" not in picture
    assert "edited" in picture


def test_the_voice_report_gives_the_hnr_that_praats_own_pitch_gives(batch, folder):
    voice = vowel(np.linspace(110, 140, RATE), RATE, "a")
    noise = np.random.default_rng(0).normal(0, voice.std() / 3, RATE)
    soundfile.write(folder / "hoarse.wav", (voice + noise) / 4, RATE)
    praats = (
        "pitch = selected ()\nplusObject: sound\nTo PointProcess (cc)\nplusObject: sound, pitch\n"
        "report$ = Voice report: 0, 0, 75, 600, 1.3, 1.6, 0.03, 0.45\nappendInfo: report$\n"
    )
    shown = batch.run(
        f'sound = Read from file: "hoarse.wav"\nrunScript: w$ + "track.praat", "fusion", 0, 0, ""\n'
        f'ours = selected ()\nplusObject: sound\nrunScript: w$ + "voice_report.praat", 0, 0\n'
        f"select all\nassert numberOfSelected () = 2\nselectObject: ours\n{praats}"
        'selectObject: sound\nTo Pitch (cc): 0, 75, 15, "no", 0.03, 0.45, 0.01, 0.35, 0.14, 600\n'
        + praats
    )
    right, wrong, own = map(float, re.findall(r"to-noise ratio: (\S+) dB", "\n".join(shown)))
    assert right == pytest.approx(own, abs=0.5)
    assert wrong > own + 3


def test_a_figure_in_black_and_white_with_the_chosen_tiers(batch, folder):
    save_track(planted_track(), folder / "in.Pitch")
    batch.run(
        f'{SOUND}pitch = Read from file: "in.Pitch"\nRead from file: "example.TextGrid"\n'
        'Insert point tier: 2, "tones"\nInsert point: 2, 1.3, "H%L"\nplusObject: sound, pitch\n'
        'runScript: w$ + "draw.praat", 1, 2, 0, 0, 5000, 1, "2", 1\nSave as EPS file: "a.eps"\n'
        "assert numberOfSelected () = 3\nselect all\nassert numberOfSelected () = 3"
    )
    drawing = (folder / "a.eps").read_text("latin-1")
    assert "(H%L" in drawing and "(so" not in drawing
    assert all(len(set(rgb.split())) == 1 for rgb in re.findall(r"(.*) setrgbcolor", drawing))


def test_creak_and_the_papers_own_method(batch, folder):
    batch.run(
        f'{SOUND}Read from file: "example.TextGrid"\nplusObject: sound\n'
        f'runScript: w$ + "find_creak.praat", ""\n{save("creak.TextGrid")}selectObject: sound\n'
        f'runScript: w$ + "track.praat", "comb", 0, 0, "as_published=yes"\n{save("paper.Pitch")}'
    )
    assert [tier.name for tier in read_grid(folder / "creak.TextGrid").tiers] == ["words", "creak"]
    expected = praatpitch.to_pitch(folder / "example.wav", method=praatpitch.Comb.as_published())
    assert pitches(folder / "paper.Pitch") == pytest.approx(pitches(expected), rel=1e-4)


def test_measuring_a_folder_names_the_open_objects_that_it_lacks(batch, folder):
    for name in ("changed", "same", "tracked anew"):
        planted_result(folder / "corpus", name)
    save_track(planted_track(WRONG), folder / "elsewhere.Pitch")
    shown = batch.run(
        'Read from file: "corpus/same.Pitch"\nRead from file: "corpus/same.TextGrid"\n'
        'Read from file: "corpus/changed.Pitch"\nFormula: "self / 2"\n'
        'Read from file: "corpus/changed.TextGrid"\nSet interval text: 1, 2, "new"\n'
        'Read from file: "elsewhere.Pitch"\nCopy: "tracked anew"\n'
        'runScript: w$ + "measure_folder.praat", here$ + "corpus", here$ + "t.csv", 0, '
        '"", "", 0, 0, ""'
    )
    named = [line for line in shown if line.startswith(("Pitch ", "TextGrid "))]
    assert named == ["Pitch changed", "TextGrid changed", "Pitch tracked_anew"]


def test_about_and_check_reports_also_without_python(batch):
    about = 'runScript: plugin$ + "dialogs/about.praat"'
    shown = "\n".join(batch.run(about))
    assert f"praatpitch {praatpitch.__version__}" in shown
    assert "How to cite" in shown and "is in order" in shown
    (batch.plugin / "python.txt").unlink()
    assert "The check failed: the plugin does not know" in "\n".join(batch.run(about))


def test_tracking_a_folder_keeps_corrections_and_lists_failures(batch, folder):
    corpus = folder / AWKWARD
    corrected = planted_result(corpus / "anna", "kept")
    save_correction(corrected, planted_track(WRONG))
    write_example(corpus / "ben", "new")
    (corpus / "ben" / "broken.wav").write_bytes(b"no sound")
    praat = batch.start(
        f'runScript: w$ + "track_folder.praat", here$ + {literal(AWKWARD)}, 1, "comb", 70, 400, '
        '"tier=words; labels=sa|si"'
    )
    shown, errors = praat.communicate()
    assert "1 done, 1 corrected and kept, 1 failed" in shown
    assert f"{corpus}/ben/broken.wav: " in shown
    assert "1 of the files could not be used" in errors
    new = ResultFiles.at(corpus / "ben", "new")
    assert new.state() is State.AUTOMATIC
    assert pitches(new.pitch)[:110].any() and not pitches(new.pitch)[110:].any()
    assert (pitches(corrected.pitch) == planted_track(WRONG).f0).all()
    assert batch.leftovers() == []


def test_measuring_plotting_and_training_on_a_folder(batch, folder):
    save_correction(planted_result(folder / "corpus", "a", WRONG), planted_track())
    where = 'here$ + "corpus", here$ + '
    batch.run(
        f'runScript: w$ + "measure_folder.praat", {where}"t.csv", 0, "words", "so", 3, 0, '
        '"smooth=10; pitch_tiers=" + here$ + "tiers"\n'
        f'runScript: w$ + "plot_folder.praat", {where}"page.html", 0\n'
        f'runScript: w$ + "train_safe.praat", {where}"my.safe.json", 0\n{SOUND}'
        'runScript: w$ + "track.praat", "safe", 70, 400, "model=" + here$ + "my.safe.json"\n'
        + save("safe.Pitch")
    )
    with (folder / "t.csv").open(encoding="utf-8-sig") as file:
        assert [row["label"] for row in csv.DictReader(file)] == ["so"] * 3
    assert (folder / "tiers" / "a.PitchTier").exists()
    assert "data:image/" in (folder / "page.html").read_text("utf-8")
    assert pitches(folder / "safe.Pitch")[WRONG] == pytest.approx(true_pitches()[WRONG], rel=0.05)


def test_each_methods_dialog_starts_from_its_defaults(batch, folder):
    """The dialog's fields are filled in as they stand, as when a user only clicks OK."""
    script = f'{SOUND}sound = Extract part: 1, 1.6, "rectangular", 1, "yes"\n{save("part.Sound")}'
    for name in METHOD_MODULES:
        values = ", ".join(form_defaults(batch.plugin / "methods" / f"{name}.praat"))
        script += f'selectObject: sound\nrunScript: plugin$ + "methods/{name}.praat", {values}\n'
        script += save(f"{name}.Pitch")
    batch.run(script)
    for name in METHOD_MODULES:
        expected = pitches(praatpitch.to_pitch(folder / "part.Sound", method=name))
        assert pitches(folder / f"{name}.Pitch") == pytest.approx(expected, rel=1e-4), name


def test_dialogs_pass_their_fields_on(batch):
    script = ""
    for name in ("compare", "track_voices", "find_pulses", "enhance", "find_creak", "to_textgrid"):
        values = ", ".join(form_defaults(batch.plugin / "dialogs" / f"{name}.praat"))
        script += f'{SOUND}Extract part: 1, 1.6, "rectangular", 1, "yes"\nRename: "s"\n'
        if name == "to_textgrid":
            script += "To Pitch: 0, 75, 400\n"
        script += f'runScript: plugin$ + "dialogs/{name}.praat", {values}\n'
        script += "appendInfoLine: selected$ (-1)\n"
    made = ["Pitch s_praat", "Pitch s_high", "PointProcess s", "Sound s_enhanced"]
    made += ["TextGrid s_creak", "TextGrid s_pitch"]
    assert batch.run(script) == made
