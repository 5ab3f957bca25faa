import os
import struct
import sys

import numpy as np
import parselmouth
import pytest
import soundfile

import praatpitch
from praatpitch.audio import ffmpeg as ffmpeg_module
from praatpitch.audio.decoding import is_sound_file
from praatpitch.praat.sound import open_recording
from tests.support.inputs import (
    RATE,
    contour,
    ffmpeg,
    full_disk,
    likeness,
    refused,
    samples_of,
    speech,
    stored_values,
)


@pytest.mark.parametrize(
    ("name", "form", "subtype", "error"),
    [
        ("a.wav", "WAV", "PCM_U8", 0.02),
        ("A.WAV", "WAV", "PCM_16", 1e-4),
        ("a.wav", "WAV", "PCM_24", 1e-6),
        ("a.wav", "WAV", "PCM_32", 1e-8),
        ("a.wav", "WAV", "FLOAT", 1e-7),
        ("a.wav", "WAV", "DOUBLE", 1e-12),
        ("a.wav", "WAV", "ULAW", 0.02),
        ("a.wav", "WAV", "ALAW", 0.02),
        ("a.wav", "WAVEX", "PCM_24", 1e-6),
        ("a.wav", "RF64", "PCM_16", 1e-4),
        ("a.w64", "W64", "PCM_16", 1e-4),
        ("a.flac", "FLAC", "PCM_24", 1e-6),
        ("a.aiff", "AIFF", "PCM_16", 1e-4),
        ("a.aifc", "AIFF", "FLOAT", 1e-7),
        ("a.sph", "NIST", "PCM_16", 1e-4),
        ("timit.WAV", "NIST", "ULAW", 0.02),
        ("a.au", "AU", "PCM_16", 1e-4),
        ("a.caf", "CAF", "PCM_16", 1e-4),
        ("a.ogg", "OGG", "VORBIS", 0.15),
        ("a.opus", "OGG", "OPUS", 0.15),
    ],
)
def test_format_is_read_and_refused_when_cut_off(tmp_path, name, form, subtype, error):
    path = tmp_path / name
    soundfile.write(path, speech(), RATE, subtype, format=form)
    assert samples_of(path) == pytest.approx(speech(), abs=error)
    whole = path.read_bytes()
    for share in (0.9, 0.5, 0.1):
        path.write_bytes(whole[: int(share * len(whole))])
        with refused("cut off|damaged", path):
            open_recording(path)


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 192000])
def test_any_rate_gives_the_same_pitch(tmp_path, rate):
    soundfile.write(tmp_path / "a.wav", speech(rate), rate)
    pitch = praatpitch.to_pitch(
        tmp_path / "a.wav", method="praat", pitch_floor=75, pitch_ceiling=400
    )
    assert pitch.get_value_at_time(0.5) == pytest.approx(contour()[RATE // 2], rel=0.01)


def nsp_file(*chunks):
    header = b"Jan 01 00:00:00 2000" + struct.pack("<IIhh", RATE, RATE, 0, 0)
    body = b"".join(
        name + struct.pack("<I", len(content)) + content
        for name, content in [(b"HEDR", header), (b"NOTE", b"hi"), *chunks]
    )
    return b"FORMDS16" + struct.pack("<I", len(body)) + body


def test_kay_nsp(tmp_path):
    path, values = tmp_path / "a.nsp", (np.array([speech(), -speech() / 2]) * 32768).astype("<i2")
    for chunks, expected in [
        ([(b"SDA_", values[0].tobytes())], values[:1]),
        ([(b"SDAB", values.T.tobytes())], values),
        ([(b"SDA_", values[0].tobytes()), (b"SD_B", values[1].tobytes())], values),
    ]:
        path.write_bytes(nsp_file(*chunks))
        assert np.array_equal(stored_values(path), expected / 32768)
    path.write_bytes(path.read_bytes()[:-100])
    with refused("cut off", path):
        open_recording(path)


def write_mp3(path, rate=RATE, channels=1, notes=True):
    samples = np.tile(speech(rate), (channels, 5)).T
    soundfile.write(path, samples, rate, format="MP3", bitrate_mode="VARIABLE")
    if not notes:
        path.write_bytes(path.read_bytes().replace(b"Xing", bytes(4), 1))


@pytest.mark.parametrize("notes", [True, False])
@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (22050, 2), (44100, 1), (48000, 2)])
def test_mp3_is_whole_and_lies_where_praat_puts_it(tmp_path, capfd, rate, channels, notes):
    write_mp3(path := tmp_path / "a.mp3", rate, channels, notes)
    ours, praats = stored_values(path), parselmouth.Sound(str(path))
    assert ours.shape == praats.values.shape
    assert np.abs(ours - praats.values).max() <= 1 / 32768
    assert capfd.readouterr().err == ""


def test_mp3_among_tags(tmp_path):
    write_mp3(path := tmp_path / "a.mp3")
    bare, content = stored_values(path), path.read_bytes()
    picture = b"\xff\xfb\x90\x00" * 64
    path.write_bytes(b"ID3\3\0\0\0\0\2\0" + picture + bytes(99) + content + b"TAG" + bytes(125))
    assert np.array_equal(stored_values(path)[:, : bare.shape[1]], bare)


@pytest.mark.parametrize("notes", [True, False])
def test_cut_off_mp3(tmp_path, notes):
    write_mp3(path := tmp_path / "a.mp3", notes=notes)
    path.write_bytes(path.read_bytes()[:3001])
    with refused("cut off", path):
        open_recording(path)


def test_no_room_to_decode_an_mp3(tmp_path):
    write_mp3(path := tmp_path / "a.mp3")
    with refused("no room to work"), full_disk():
        open_recording(path)


def test_m4a_and_video_go_through_ffmpeg(tmp_path, monkeypatch):
    soundfile.write(wav := tmp_path / "a.wav", speech(), RATE)
    picture = ["-f", "lavfi", "-i", "color=s=16x16:d=1"]
    ffmpeg("-i", wav, "-movflags", "faststart", m4a := tmp_path / "-i $x %d 'é'.M4A")
    ffmpeg(*picture, "-i", wav, "-c:v", "mpeg4", video := tmp_path / "a.mp4")
    ffmpeg(*picture, "-c:v", "mpeg4", mute := tmp_path / "mute.mp4")
    monkeypatch.chdir(tmp_path)
    assert likeness(samples_of(m4a.name), speech()) > 0.98
    assert likeness(samples_of(video), speech()) > 0.98
    with refused("no sound track", mute):
        open_recording(mute)
    m4a.write_bytes(m4a.read_bytes()[:-2000])
    with refused("cut off", m4a):
        open_recording(m4a)


def test_chained_ogg_and_mp3_in_wav_are_read_whole(tmp_path):
    soundfile.write(wav := tmp_path / "a.wav", speech(), RATE)
    ffmpeg("-i", wav, "-c:a", "mp3", wrapped := tmp_path / "b.wav")
    assert open_recording(wrapped).duration == pytest.approx(1, abs=0.15)
    for serial in (1, 2):
        ffmpeg("-i", wav, "-bitexact", "-serial_offset", serial, tmp_path / f"{serial}.ogg")
    chain = tmp_path / "chain.ogg"
    chain.write_bytes((tmp_path / "1.ogg").read_bytes() + (tmp_path / "2.ogg").read_bytes())
    assert open_recording(chain).duration == pytest.approx(2, abs=0.15)


def test_missing_ffmpeg_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(ffmpeg_module, "find_ffmpeg", lambda: None)
    (path := tmp_path / "a.m4a").write_bytes(b"\0\0\0\x18ftypM4A " + bytes(99))
    with refused("needs the program ffmpeg", path):
        open_recording(path)


def test_real_files(data):
    durations = {"Example_opus_audio.ogg": 14.70, "Example_vorbis_audio.ogg": 5.86}
    for name, duration in durations.items():
        assert open_recording(data / "files" / name).duration == pytest.approx(duration, abs=0.01)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")
def test_name_in_no_encoding(tmp_path):
    soundfile.write(tmp_path / "a.wav", speech(), RATE)
    path = (tmp_path / "a.wav").rename(tmp_path / os.fsdecode(b"caf\xe9.wav"))
    assert open_recording(path).sample_count == RATE


def test_sound_files_by_name():
    assert all(map(is_sound_file, ["a.WAV", "b.c.Flac", "d.NSP", "e.m4a"]))
    assert not any(map(is_sound_file, ["._a.wav", ".DS_Store", "a.TextGrid", "wav"]))


@pytest.mark.parametrize("codec", ["s16be", "s24le", "f32le", "f64be", "s8", "mulaw"])
def test_a_caf_that_was_written_to_a_pipe(tmp_path, codec):
    soundfile.write(wav := tmp_path / "a.wav", np.c_[speech(), -speech() / 2], RATE)
    ffmpeg("-i", wav, "-c:a", f"pcm_{codec}", "-seekable", 0, path := tmp_path / "a.caf")
    assert b"data" + b"\xff" * 8 in path.read_bytes()
    assert stored_values(path) == pytest.approx(stored_values(wav), abs=0.02)


@pytest.mark.parametrize("name", ["a.mp2", "a.ac3", "a.wv", "a.m4b"])
def test_broadcast_and_archive_formats_are_not_passed_over(tmp_path, name):
    soundfile.write(wav := tmp_path / "a.wav", speech(), RATE)
    ffmpeg("-i", wav, "-ar", 48000, path := tmp_path / name)
    assert is_sound_file(path) and open_recording(path).duration == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.m4a"])
def test_the_first_scan_tells_its_progress(tmp_path, name):
    soundfile.write(wav := tmp_path / "long.wav", np.tile(speech(), 13), RATE)
    ffmpeg("-i", wav, path := tmp_path / name)
    shares = []
    open_recording(path, progress=shares.append)
    assert len(shares) == 4 and shares == sorted(set(shares)) and 0 < shares[0] < shares[-1] <= 1
