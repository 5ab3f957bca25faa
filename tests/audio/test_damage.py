import struct
import subprocess
import sys

import numpy as np
import parselmouth
import pytest
import soundfile

from praatpitch import PraatPitchError
from praatpitch.praat.sound import open_recording
from tests.support.inputs import RATE, refused, samples_of, speech


def patched(path, *changes):
    content = bytearray(path.read_bytes())
    for marker, offset, new in changes:
        place = content.index(marker) + offset
        content[place : place + len(new)] = new
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "FLOAT", "ULAW"])
@pytest.mark.parametrize(
    ("whole", "samples"),
    [(0, 0), (36, 0), (2**32 - 1, 2**32 - 1), (2**31, 2**31 - 1), (None, 10**6), (1236, 1200)],
)
def test_wrong_length_in_a_wav_header(tmp_path, subtype, whole, samples):
    soundfile.write(path := tmp_path / "a.wav", np.c_[speech(), speech()], RATE, subtype)
    expected = samples_of(path)
    patched(path, (b"data", 4, struct.pack("<I", samples)))
    if whole is not None:
        patched(path, (b"RIFF", 4, struct.pack("<I", whole)))
    assert np.array_equal(samples_of(path), expected)


def test_wrong_length_in_an_aiff_header(tmp_path):
    soundfile.write(path := tmp_path / "a.aiff", speech(), RATE, "PCM_24")
    expected = samples_of(path)
    patched(path, (b"SSND", 4, struct.pack(">I", 8)), (b"COMM", 10, bytes(4)))
    assert np.array_equal(samples_of(path), expected)


@pytest.mark.parametrize(
    "tail", [b"LIST\0\4\0\0" + b"x" * 1024, b"ID3\3" + b"x" * 999, bytes(4096)]
)
def test_tags_after_the_samples_are_no_sound(tmp_path, tail):
    soundfile.write(path := tmp_path / "a.wav", speech(), RATE)
    path.write_bytes(path.read_bytes() + tail)
    assert open_recording(path).sample_count == RATE


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_samples_that_are_not_finite(tmp_path, value):
    samples = speech().copy()
    samples[4000] = value
    soundfile.write(path := tmp_path / "a.wav", samples, RATE, "FLOAT")
    with refused("NaN.*infinite.*0.250 s", path):
        open_recording(path)
    with refused("the Sound.*2.250 s"):
        open_recording(parselmouth.Sound(samples, RATE, 2.0))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.wav", b"", "empty"),
        ("a.wav", b"Dear colleague,\n" * 40, "no sound file"),
        ("a.mp3", b"Dear colleague,\n" * 40, "no sound file"),
        ("a.au", b"Dear colleague,\n" * 40, "no sound file"),
        ("a.raw", b"Dear colleague,\n" * 40, "no sound file"),
        ("a.wav", b"RIFF\x24\0\0\0WAVEfm", "damaged"),
        ("._a.wav", b"\0\5\26\7" + bytes(99), "macOS"),
        ("a.wav", b'File type = "ooTextFile"\nObject class = "TextGrid"\n', "holds a TextGrid"),
    ],
)
def test_what_is_no_sound(tmp_path, capfd, name, content, cause):
    (path := tmp_path / name).write_bytes(content)
    with refused(cause, path):
        open_recording(path)
    assert capfd.readouterr().err == ""


def test_what_is_no_file(tmp_path):
    soundfile.write(tmp_path / "header.wav", np.zeros(0), RATE)
    for name, cause in [("header.wav", "no samples"), ("gone.wav", "no such file"), ("", "folder")]:
        with refused(cause, tmp_path / name):
            open_recording(tmp_path / name)
    with refused("expected a Sound or a path, but got: ndarray"):
        open_recording(speech())


@pytest.mark.parametrize("suffix", ["wav", "flac", "aiff", "nist", "ogg", "mp3"])
def test_any_damage_to_a_header_is_read_or_refused(tmp_path, suffix):
    soundfile.write(path := tmp_path / f"a.{suffix}", speech()[6000:10000], RATE)
    whole, random, refusals = np.fromfile(path, np.uint8), np.random.default_rng(0), 0
    for _ in range(25):
        content = whole.copy()
        content[random.integers(12, 64, 2)] = random.choice([0, 127, 255], 2)
        content.tofile(path)
        try:
            assert np.isfinite(samples_of(path)).all()
        except PraatPitchError as error:
            assert str(error).startswith(str(path))
            refusals += 1
    assert refusals or suffix == "mp3"


CAPPED = """
import resource, sys
from praatpitch import PraatPitchError
from praatpitch.praat.annotation import read_grid
from praatpitch.praat.pitch import read_track
from praatpitch.praat.sound import open_recording
import soundfile
with open("/proc/self/statm") as status:
    cap = int(status.read().split()[0]) * resource.getpagesize() + (200 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
for path in sys.argv[1:]:
    try:
        {"Pitch": read_track, "TextGrid": read_grid}.get(path.split(".")[-1], open_recording)(path)
        print("accepted")
    except PraatPitchError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the caps")
def test_absurd_headers_are_refused_under_a_cap(tmp_path):
    def sound(name, *changes, **options):
        soundfile.write(tmp_path / name, speech(), RATE, **options)
        return patched(tmp_path / name, *changes)

    def file(name, content):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    def text(kind, rest):
        return f'File type = "ooTextFile"\nObject class = "{kind}"\n\n0 1 {rest}\n'.encode()

    def binary(kind, layout, *values):
        return (
            b"ooBinaryFile" + bytes([len(kind)]) + kind + struct.pack(layout, *values) + bytes(99)
        )

    huge, sound_layout = 2 * 10**9, ">ddiddddidd"
    cases = {
        sound("fast.wav", (b"fmt ", 12, struct.pack("<I", huge))): "sampling frequency",
        sound("slow.wav", (b"fmt ", 12, struct.pack("<I", 1))): "sampling frequency",
        sound("wide.wav", (b"fmt ", 10, struct.pack("<H", 1000))): "1,000 channels",
        sound("long.wav", (b"ds64", 8, struct.pack("<QQ", 2**50, 2**50)), format="RF64"): "cut off",
        sound("long.flac", (b"fLaC", 21, b"\xff" * 5)): "hours",
        sound("long.nist", (b"sample_count", 16, b"99999999999\nend_head\n")): "hours",
        file(
            "a.Sound", binary(b"Sound 2", sound_layout, 0, 1, huge, 1e-5, 0, 1, 1, 1, 1, 1)
        ): "cut",
        file(
            "b.Sound", binary(b"Sound 2", sound_layout, 0, 1, 9, 1e-4, 0, 1, 1, huge, 1, 1)
        ): "chan",
        file("c.Sound", text("Sound 2", f"{huge} 1e-5 0 1 1 1 1 1 0")): "too small",
        file("d.Sound", text("Sound 2", f"9 1e-4 0 1 1 {huge} 1 1 0")): "damaged",
        file("a.Pitch", binary(b"Pitch 1", ">ddidddh", 0, 1, huge, 0.01, 0, 600, 2)): "too small",
        file("b.Pitch", text("Pitch 1", f"{huge} 0.01 0 600 2 1 1 100 1")): "too small",
        file("c.Pitch", text("Pitch 1", f"1 0.01 0 600 2 1 {huge} 100 1")): "damaged",
        file("a.TextGrid", text("TextGrid", f'<exists> 1 "TextTier" "a" 0 1 {huge}')): "cut off",
        file("b.TextGrid", binary(b"TextGrid", ">ddbi", 0, 1, 1, huge)): "damaged",
    }
    command = [sys.executable, "-c", CAPPED, *cases]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    for line, (path, cause) in zip(lines, cases.items(), strict=True):
        assert line.startswith(str(path))
        assert cause in line
