"""Videos, calls and voice notes: their clocks, their sound tracks, and their loose ends."""

import struct
from functools import cache

import numpy as np
import pytest
import soundfile

from praatpitch import PraatPitchWarning
from praatpitch.audio.clocks import Shifts, find_shifts
from praatpitch.audio.recording import SoundFile
from praatpitch.errors import collected_warnings
from praatpitch.praat.clock import check_clock, settle_clock
from praatpitch.praat.grid import Grid, Interval, IntervalTier, with_blanks
from praatpitch.praat.opening import read_sound
from praatpitch.praat.sound import open_recording
from tests.support.field_recordings import PICTURE, WORDS, write_call, write_words
from tests.support.inputs import RATE, ffmpeg, likeness, refused, speech, stored_values


def words_grid(earlier=0.0, end=9.0):
    """`earlier` moves the words that follow the dropout."""
    words = [Interval(a - earlier * (a > 0.8), b - earlier * (a > 0.8), "a") for a, b, _ in WORDS]
    return Grid(0, end, (IntervalTier("words", with_blanks(words, (0, end))),))


def onsets(values, rate):
    """Where the sound begins after each pause."""
    loud = np.flatnonzero(np.abs(values) > 0.05)
    return loud[np.r_[True, np.diff(loud) > 0.1 * rate]] / rate


@pytest.fixture(scope="module")
def call(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls")
    return cache(lambda suffix="webm": write_call(folder / f"call.{suffix}"))


@pytest.mark.parametrize("suffix", ["webm", "mp4", "mpg"])
def test_a_dropout_is_silence_on_the_containers_clock_and_closed_on_the_samples(call, suffix):
    starts = np.array([start for start, _, _ in WORDS])
    for clock, expected in ("container", starts), ("samples", starts - 0.4 * (starts > 0.8)):
        sound = read_sound(call(suffix), clock=clock)
        assert onsets(sound.values[0], 1 / sound.dx) == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize(
    ("grid", "clock", "reason"),
    [
        (words_grid(), "container", "took the container's clock, which the annotation fits"),
        (words_grid(0.4), "samples", "took the samples' clock, which the annotation fits"),
        (Grid(0, 3.0, ()), "container", "which the annotation fits"),
        (Grid(0, 9.0, ()), "samples", "fits both alike. For the other, use --clock container"),
        (None, "samples", "as it has no annotation"),
    ],
)
def test_the_clock_that_the_annotation_fits_is_taken_and_named(call, grid, clock, reason):
    with pytest.warns(PraatPitchWarning, match=f"differ by up to 0.40 s.*{reason}"):
        assert settle_clock(call(), None, grid).clock == clock


def test_a_chosen_or_stored_clock_is_kept_but_questioned(call):
    with pytest.warns(PraatPitchWarning, match="as asked, but the annotation fits the other"):
        assert settle_clock(call(), "samples", words_grid()).clock == "samples"
    with pytest.warns(PraatPitchWarning, match="again with --overwrite --clock container"):
        check_clock(SoundFile(call(), ""), words_grid())
    with collected_warnings() as said:
        check_clock(SoundFile(call(), ""), words_grid(0.4))
        check_clock(SoundFile(call(), "container"), words_grid())
        assert open_recording(SoundFile(call(), "")).duration == pytest.approx(2.6, abs=0.001)
    assert not said
    with pytest.warns(PraatPitchWarning, match="took the samples' clock"):
        assert open_recording(call()).duration == pytest.approx(2.6, abs=0.001)


@pytest.mark.parametrize("suffix", ["mkv", "mts"])
def test_sound_that_starts_after_the_picture(tmp_path, suffix):
    late = ["-itsoffset", 0.5, "-i", write_words(tmp_path / "a.wav"), "-ar", 48000]
    ffmpeg(*PICTURE, *late, "-c:v", "mpeg2video", path := tmp_path / f"a.{suffix}")
    sound = read_sound(path, clock="container")
    assert onsets(sound.values[0], 48000)[0] == pytest.approx(WORDS[0][0] + 0.5, abs=0.015)


@pytest.mark.parametrize("name", ["a.webm", "a.wmv"])
def test_a_codecs_delay_is_no_gap(tmp_path, name):
    picture = PICTURE if name == "a.wmv" else []
    ffmpeg(*picture, "-i", write_words(tmp_path / "a.wav"), path := tmp_path / name)
    ffmpeg("-i", path, "-c:a", "pcm_f32le", plain := tmp_path / "plain.wav")
    with collected_warnings() as said:
        sound = read_sound(path, clock="container")
    assert not said and np.array_equal(sound.values, stored_values(plain))


def test_jitter_is_no_gap_but_lost_packets_add_up():
    durations = np.full(3000, 0.02)
    stamps = np.arange(3000) * 0.02 + np.random.default_rng(0).uniform(0, 0.025, 3000)
    assert not find_shifts(stamps, durations, 0)
    stamps = np.arange(3000) * 0.02 + 0.02 * (np.arange(3000) // 500)
    shifts = find_shifts(stamps, durations, 0)
    assert shifts.starts == pytest.approx([10, 20, 30, 40, 50])
    assert shifts.leads == pytest.approx([0.02, 0.04, 0.06, 0.08, 0.1])


def test_gaps_are_filled_and_overlaps_dropped_across_blocks():
    blocks = np.split(np.arange(1.0, 11)[None], [3, 6], axis=1)
    (shifted,) = Shifts((0, 3, 5), (1, 3, 1)).applied(blocks, 1)
    assert shifted[0].tolist() == [0, 1, 2, 3, 0, 0, 4, 5, 8, 9, 10]


def test_sound_tracks_are_channels(tmp_path):
    soundfile.write(first := tmp_path / "1.wav", speech(), RATE)
    soundfile.write(second := tmp_path / "2.wav", np.tile(speech(8000, 200, 260), (2, 2)).T, 8000)
    ffmpeg(
        "-i", first, "-i", second, "-map", 0, "-map", 1, "-c", "copy", path := tmp_path / "a.mkv"
    )
    values = stored_values(path)
    assert values.shape == (3, 2 * RATE) and not values[0, RATE:].any()
    assert likeness(values[0], speech()) > 0.99
    assert likeness(values[2, ::2], speech(8000, 200, 260)) > 0.99
    # A stored result without a clock was made from the first track alone.
    assert np.array_equal(stored_values(SoundFile(path, "")), stored_values(first))
    with pytest.warns(PraatPitchWarning, match="only the first of its 2 sound tracks"):
        check_clock(SoundFile(path, ""), None)

    before, _, after = path.read_bytes().rpartition(b"A_PCM/INT/LIT")
    (path := tmp_path / "b.mkv").write_bytes(before + b"A_NEW/INT/LIT" + after)
    with pytest.warns(PraatPitchWarning, match="sound track 2 is left out"):
        assert np.array_equal(stored_values(path), stored_values(first))


def ogg_pages(path):
    return [bytearray(b"OggS" + page) for page in path.read_bytes().split(b"OggS")[1:]]


def with_checksum(page):
    page[22:26], checksum = bytes(4), 0
    for byte in page:
        checksum ^= byte << 24
        for _ in range(8):
            checksum = (checksum << 1) ^ (0x104C11DB7 if checksum >> 31 else 0)
    page[22:26] = struct.pack("<I", checksum)
    return page


@pytest.mark.parametrize("subtype", ["OPUS", "VORBIS"])
def test_a_whole_ogg_whose_length_is_a_little_off(tmp_path, subtype):
    noise = np.random.default_rng(0).normal(0, 0.05, 4 * RATE)
    soundfile.write(path := tmp_path / "a.ogg", np.tile(speech(), 4) + noise, RATE, subtype)
    whole, pages = stored_values(path), ogg_pages(path)
    (stated,) = struct.unpack("<q", pages[-1][6:14])
    pages[-1][6:14] = struct.pack("<q", round(stated * 1.015))
    pages[-1] = with_checksum(pages[-1])
    path.write_bytes(b"".join(pages))
    values = stored_values(path)
    assert values.shape[1] == pytest.approx(4.06 * RATE, abs=5)
    assert np.array_equal(values[:, : 4 * RATE], whole)

    spoilt = pages[-2][:-1] + bytes([pages[-2][-1] ^ 1])
    for kept, cause in [
        ([*pages[:-2], pages[-1]], "damaged"),
        ([*pages[:-2], spoilt, pages[-1]], "damaged"),
        ([*pages[:-1], pages[-1][:-9]], "cut off"),
    ]:
        path.write_bytes(b"".join(kept))
        with refused(cause, path):
            open_recording(path)


def test_the_first_part_of_a_split_camcorder_file(tmp_path):
    sound = ["-i", write_words(tmp_path / "a.wav"), "-ar", 48000, "-c:a", "ac3"]
    ffmpeg(*sound, "-mpegts_m2ts_mode", 1, whole := tmp_path / "whole.mts")
    content = whole.read_bytes()
    # Three packets into a frame, about halfway.
    starts = [at for at in range(0, len(content), 192) if content[at + 5] == 0x71]
    end = starts[len(starts) // 2] + 3 * 192
    (path := tmp_path / "00000.MTS").write_bytes(content[:end])
    with pytest.warns(PraatPitchWarning, match="part of a split recording"):
        part = stored_values(path)
    assert part.shape[1] == pytest.approx(1.5 * 48000, rel=0.2)
    assert np.array_equal(part, stored_values(whole)[:, : part.shape[1]])
    for damaged in content[: end + 50], content[:end] + content[end + 384 :]:
        path.write_bytes(damaged)
        with refused("cut off|damaged", path):
            open_recording(path)


@pytest.mark.parametrize("coding", ["ulaw,embedded-shorten-v2.00", "pcm,embedded-wavpack-1.0"])
def test_a_compressed_sphere_file_is_named_with_what_converts_it(tmp_path, coding):
    header = f"NIST_1A\n   1024\nsample_rate -i 8000\nsample_coding -s27 {coding}\nend_head\n"
    (path := tmp_path / "call.sph").write_bytes(header.encode().ljust(1024) + b"ajkg\2" + bytes(99))
    with refused(f"coding {coding}, .*sph2pipe -p -f wav", path):
        open_recording(path)
