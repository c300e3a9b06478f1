"""What a fleet job stores, and how its times and columns are written."""

import base64
import zlib
from dataclasses import fields

import numpy as np
from pydantic import BaseModel

from wearout.analysis.arrays import Floats
from wearout.analysis.fleet.orders import Orders
from wearout.schemas.base import Caveat
from wearout.schemas.fleet.request import (
    FleetOptions,
)
from wearout.schemas.fleet.result import FleetExport

WHOLE_FLEET, NO_GROUP = "all", "(no group)"

_FIRST_MOMENT, _LAST_MOMENT = np.datetime64("0001-01-01T00:00:00"), np.datetime64("9999-12-31T23:59:59")
_INTEGER_COLUMNS = ("asset", "group", "kind")


class FleetSpec(BaseModel):
    """The orders that count, as packed columns ordered by group, and what was learnt in accepting them."""

    options: FleetOptions
    assets: list[str]
    groups: list[str]
    columns: dict[str, str]
    since: float
    until: float
    asset_until: list[float]
    set_aside: dict[str, int]
    export: FleetExport | None
    warnings: list[Caveat]

    def orders(self) -> Orders:
        def unpack(name: str) -> np.ndarray:
            return np.frombuffer(unpacked(self.columns[name]), "<i8" if name in _INTEGER_COLUMNS else "<f8")

        return Orders(*(unpack(column.name) for column in fields(Orders)))


def packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()


def unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


def moments(times: Floats) -> list[str | None]:
    """Hours since 1970 in ISO 8601, to the second. None for NaN and beyond the calendar."""
    seconds = np.floor(times * 3600 + 1e-3)
    known = (seconds >= _FIRST_MOMENT.astype(np.int64)) & (seconds <= _LAST_MOMENT.astype(np.int64))
    texts = np.datetime_as_string(np.where(known, seconds, 0).astype("datetime64[s]"))
    return [text if is_known else None for text, is_known in zip(texts.tolist(), known.tolist(), strict=True)]


def moment(time: float) -> str:
    return moments(np.array([time]))[0] or str(_LAST_MOMENT)
