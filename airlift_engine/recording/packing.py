"""Arrays as short text, for a recording's lines."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from plant_model.riser import Profile

SAMPLE_TYPE = "<f4"  # seven digits, as in trends.csv
GEOMETRY = ("depth_m", "length_m", "diameter_m")

_PROFILE_TYPE = "<f2"  # three digits, for a picture
_PROFILE_UNITS = {"pressure_pa": 1e6, "air": 1.0, "solids": 1.0, "velocity_m_s": 1.0}


def packed_samples(readings: Sequence[bytes], others: Sequence[Sequence[float]]) -> list[str]:
    """Each sample as text: the bytes of the plant's readings, then the values of the other analog tags."""
    table = np.hstack([np.frombuffer(b"".join(readings)).reshape(len(readings), -1), others]).astype(SAMPLE_TYPE)
    return [b64encode(row.tobytes()).decode() for row in table]


def unpacked_sample(text: str, sample_type: str, count: int) -> NDArray[np.float64]:
    """The values in one text of `packed_samples`. Raises ValueError unless it holds `count` values."""
    return np.frombuffer(b64decode(text, validate=True), sample_type).reshape(count)


def packed_profile(profile: Profile) -> str:
    """What changes along the pipe, as text."""
    rows = np.array([getattr(profile, name) / unit for name, unit in _PROFILE_UNITS.items()], _PROFILE_TYPE)
    packer = zlib.compressobj(level=1, wbits=10, memLevel=4)  # setting up the usual tables takes longer than packing
    like_bytes_together = rows.view(np.uint8).reshape(-1, 2).T.tobytes()
    return b64encode(packer.compress(like_bytes_together) + packer.flush()).decode()


def unpacked_profile(text: str, geometry: dict[str, NDArray[np.float64]]) -> Profile:
    """The inverse of `packed_profile`. Raises ValueError if it does not fit the cells."""
    count = len(_PROFILE_UNITS) * len(geometry["depth_m"])
    try:
        content = zlib.decompressobj().decompress(b64decode(text, validate=True), 2 * count + 1)
    except zlib.error as error:
        raise ValueError(str(error)) from None
    rows = np.frombuffer(content, np.uint8).reshape(2, count).T.copy().view(_PROFILE_TYPE).astype(float)
    columns = zip(_PROFILE_UNITS.items(), rows.reshape(len(_PROFILE_UNITS), -1), strict=True)
    return Profile(**geometry, **{name: unit * column for (name, unit), column in columns})
