"""Work orders as columns, and the units that the plan counts in."""

from dataclasses import dataclass, fields
from typing import Self

from wearout.analysis.arrays import Bools, Floats, Ints

OTHER, PREVENTIVE, CORRECTIVE = 0, 1, 2

DAY = 24.0
YEAR = 365 * DAY
INSTANT = 1e-6  # Hours since 1970 are rounded far more finely than this, and no clock of a plant is as fine.


@dataclass(frozen=True)
class Orders:
    """One entry an order. Assets and groups are numbered from 0. An unknown end or cost is NaN."""

    asset: Ints
    group: Ints
    kind: Ints
    start: Floats
    end: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Ints | Bools | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[which] for column in fields(self)))
