"""The distribution of residuals for each band and SNR bin (equations 12 to 17), and its file."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from praatpitch.dsp.arrays import Floats, Integers
from praatpitch.errors import PraatPitchError, require
from praatpitch.methods.safe.peaks import Peaks
from praatpitch.methods.safe.settings import are_bands

SHIPPED_MODEL = Path(__file__).with_name("model.json")
"""From scripts/train/safe.py."""
SNR_BINS = 22
SNR_STEP = 10 / 3
_FORMAT, _VERSION = "praatpitch SAFE model", 1
_LARGEST_FILE = 1 << 20
_SCALE_LIMITS = (0.001, 50.0)
_RESIDUAL_CELLS = 1001
_FEWEST_RESIDUALS = 30
_UNSEEN = (0.0, 0.01)
"""The paper's μ and b for a bin without residuals."""

Bands = tuple[tuple[float, float], ...]


def residuals(multiples: Floats) -> Floats:
    """Equation 6, from a peak's frequency over the pitch."""
    return multiples - np.rint(multiples)


def classes(peaks: Peaks, bands: Bands) -> tuple[Integers, Integers]:
    """Each peak's band, or the next one if it lies in none, and its SNR bin."""
    band = np.searchsorted([high for _, high in bands[:-1]], peaks.hertz, side="right")
    return band, np.rint(peaks.snr / SNR_STEP).astype(np.int64).clip(0, SNR_BINS - 1)


@dataclass(frozen=True)
class Model:
    """A doubly truncated Laplace distribution for each band (rows) and SNR bin."""

    bands: Bands
    location: Floats
    """The paper's μ."""
    scale: Floats
    """The paper's b."""


class ResidualHistograms:
    """Counts of residuals, so that any amount of training speech fits in memory."""

    def __init__(self, bands: Bands) -> None:
        self.bands = bands
        self.counts = np.zeros((len(bands), SNR_BINS, _RESIDUAL_CELLS), np.int64)

    def add(self, peaks: Peaks, f0: Floats) -> None:
        """`f0` is each frame's true pitch, which must be positive."""
        cells = np.rint((residuals(peaks.hertz / f0[:, None]) + 0.5) * (_RESIDUAL_CELLS - 1))
        places = (*classes(peaks, self.bands), cells.astype(np.int64))
        np.add.at(self.counts, tuple(place[peaks.hertz > 0] for place in places), 1)

    def fit(self) -> Model:
        """A bin with too few residuals takes in its neighbours'; an empty band stays flat."""
        fitted = np.empty((2, len(self.bands), SNR_BINS))
        for band, snr_bin in np.ndindex(len(self.bands), SNR_BINS):
            for reach in range(SNR_BINS):
                counts = self.counts[band, max(snr_bin - reach, 0) : snr_bin + reach + 1].sum(0)
                if counts.sum() >= _FEWEST_RESIDUALS:
                    break
            fitted[:, band, snr_bin] = fit_laplace(counts)
        return Model(self.bands, *fitted)

    def fit_as_published(self) -> Model:
        """Each bin by itself (section 2.2)."""
        fitted = [[fit_laplace(c) if c.any() else _UNSEEN for c in band] for band in self.counts]
        return Model(self.bands, *np.moveaxis(np.array(fitted), 2, 0))


def fit_laplace(counts: Integers) -> tuple[float, float]:
    """The most likely μ and b, from a histogram of residuals over -0.5 to 0.5."""
    if not counts.any():
        return 0.0, _SCALE_LIMITS[1]
    cells = np.linspace(-0.5, 0.5, len(counts))
    location = cells[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]  # Equation 16.
    spread = 2 * np.average(np.abs(cells - location), weights=counts)
    scales = np.geomspace(*_SCALE_LIMITS, 2000)
    spreads = 2 * scales - 1 / np.expm1(1 / (2 * scales))  # Equation 17, which rises with b.
    return float(location), float(np.interp(spread, spreads, scales))


def encode_model(model: Model) -> bytes:
    fields = {
        "format": _FORMAT,
        "version": _VERSION,
        "bands": model.bands,
        "location": (model.location.astype(np.float64).round(4) + 0.0).tolist(),
        "scale": model.scale.astype(np.float64).round(4).tolist(),
    }
    lines = ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in fields.items())
    return f"{{\n{lines}\n}}\n".encode()


def read_model(path: Path) -> Model:
    """The file is JSON, and every value in it is checked."""
    not_a_model = f"{path}: not a SAFE model; make one with `praatpitch train`"
    try:
        require(path.is_file(), f"{path}: no such model file")
        require(path.stat().st_size <= _LARGEST_FILE, not_a_model)
        content = path.read_bytes()
    except OSError as error:
        raise PraatPitchError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        raise PraatPitchError(not_a_model) from None
    require(isinstance(fields, dict) and fields.get("format") == _FORMAT, not_a_model)
    version = fields.get("version")
    require(type(version) is int and version >= 1, f"{path}: damaged SAFE model: no version")
    require(
        version <= _VERSION,
        f"{path}: a SAFE model of version {version}, which needs a newer praatpitch",
    )
    require(are_bands(fields.get("bands")), f"{path}: damaged SAFE model: bad bands")
    return Model(
        tuple((low, high) for low, high in fields["bands"]),
        _table(path, fields, "location", (-0.5, 0.5)),
        _table(path, fields, "scale", _SCALE_LIMITS),
    )


def _table(path: Path, fields: dict[str, Any], name: str, limits: tuple[float, float]) -> Floats:
    def is_value(value: Any) -> bool:
        return type(value) in (int, float) and limits[0] <= value <= limits[1]

    def is_row(row: object) -> bool:
        return isinstance(row, list) and len(row) == SNR_BINS and all(map(is_value, row))

    rows = fields.get(name)
    require(
        isinstance(rows, list) and len(rows) == len(fields["bands"]) and all(map(is_row, rows)),
        f"{path}: damaged SAFE model: {name} must hold {SNR_BINS} numbers for each band, "
        f"between {limits[0]:g} and {limits[1]:g}",
    )
    return np.array(rows, np.float32)
