"""The fleet plan as a job: groups are planned in chunks, and their plans are joined and ranked at the end."""

import json
import math
from collections import Counter, defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from wearout.analysis.arrays import Floats, Ints
from wearout.analysis.chunks import CHUNK_SECONDS, Json, Round
from wearout.analysis.fleet.bootstrap import REPLICATES
from wearout.analysis.fleet.costs import Cost
from wearout.analysis.fleet.orders import OTHER, Orders
from wearout.analysis.fleet.plan import GroupPlan, Settings, plan_group
from wearout.schemas.fleet_request import FleetAssetOptions, FleetGroupOptions
from wearout.schemas.fleet_result import WORST_ACTORS, FleetGroup, FleetPlanResult
from wearout.schemas.fleet_spec import NO_GROUP, FleetSpec, moment, moments, packed, some_of, unpacked

_SECONDS_A_GROUP, _SECONDS_AN_ORDER, _SECONDS_A_GROUP_AND_ASSET = 0.015, 5e-6, 1e-8
# The merged state is stored after each chunk. So few chunks, with packed parts, keep that linear in the fleet's size.
_MOST_CHUNKS = 64

_METHOD = (
    "Numerical: lives between renewals are tested for trend and fitted by a maximum-likelihood Weibull; where "
    "wear-out is shown, the interval is the age replacement of least cost per running hour"
)
_BOUNDS_METHOD = f"Bootstrap of {REPLICATES:,} replicates for intervals and savings; likelihood ratio for shapes"

Row = dict[str, Any]


class FleetWork:
    """A chunk is a range of groups. Its part is their plans as packed JSON, and the merged state lists the parts."""

    def __init__(self, spec: FleetSpec) -> None:
        self._spec = spec

    @cached_property
    def _orders(self) -> Orders:
        return self._spec.orders()

    @cached_property
    def _edges(self) -> Ints:
        return np.searchsorted(self._orders.group, np.arange(len(self._spec.groups) + 1))

    @cached_property
    def _asset_until(self) -> Floats:
        return np.array(self._spec.asset_until)

    @cached_property
    def _asset_utilisation(self) -> Floats:
        given, usual = self._spec.options.assets, FleetAssetOptions()
        return np.array([given.get(name, usual).utilisation for name in self._spec.assets], dtype=np.float64)

    def split(self, merged: Json | None) -> Round | None:
        if merged is not None:
            return None
        groups = len(self._spec.groups)
        each = _SECONDS_A_GROUP + len(self._spec.assets) * _SECONDS_A_GROUP_AND_ASSET
        seconds = self._edges * _SECONDS_AN_ORDER + np.arange(groups + 1) * each
        pieces = min(math.ceil(seconds[-1] / CHUNK_SECONDS), _MOST_CHUNKS)
        cuts = np.unique(np.searchsorted(seconds, np.linspace(0, seconds[-1], pieces + 1))).tolist()
        return Round([{"first": first, "count": end - first} for first, end in pairwise(cuts)])

    def run(self, chunk: Json) -> Json:
        part: Row = {"groups": [], "assets": [], "orders": Counter()}
        for index in range(chunk["first"], chunk["first"] + chunk["count"]):
            name, orders = self._spec.groups[index], self._orders[self._edges[index] : self._edges[index + 1]]
            other = int((orders.kind == OTHER).sum())
            part["orders"].update(other=other)
            if name == NO_GROUP and other == len(orders):
                continue
            plan = plan_group(orders, self._settings(name))
            part["groups"].append(_group(name, plan).model_dump())
            part["assets"] += _assets(name, plan, self._spec.assets)
            failures = int(plan.events.failed.sum())
            part["orders"].update(
                failures=failures, preventive=len(plan.events.failed) - failures, merged=plan.events.merged
            )
        return packed(json.dumps(part).encode())

    def merge(self, merged: Json | None, part: Json) -> Json:
        return [*(merged or []), part]

    def finish(self, merged: Json) -> FleetPlanResult:
        spec, parts = self._spec, [json.loads(unpacked(part)) for part in merged]
        groups = [group for part in parts for group in part["groups"]]
        assets = _ranked([asset for part in parts for asset in part["assets"]])
        counts = {
            name: sum(part["orders"].get(name, 0) for part in parts)
            for name in ("failures", "preventive", "merged", "other")
        } | spec.set_aside
        savings = ("yearly_saving_against_run_to_failure", "yearly_saving_against_practice")
        return FleetPlanResult.model_validate(
            {
                "method": _METHOD,
                "warnings": [*spec.warnings, *_gathered_warnings(groups)],
                "observed_from": moment(spec.since),
                "observed_until": moment(spec.until),
                **{name: _sum_of_known([group[name] for group in groups]) for name in savings},
                "groups": groups,
                "assets": assets,
                "worst_actors": _worst_actors(assets, counts["failures"]),
                "orders": {"total": sum(counts.values()), **counts},
                "export": spec.export,
                "bounds": {"level": spec.options.confidence, "sides": 2, "method": _BOUNDS_METHOD},
                "seed": spec.options.seed,
            }
        )

    def _settings(self, name: str) -> Settings:
        options = self._spec.options
        own = options.groups.get(name, FleetGroupOptions())
        return Settings(
            since=self._spec.since,
            until=self._spec.until,
            asset_until=self._asset_until,
            utilisation=np.nan_to_num(self._asset_utilisation, nan=own.utilisation or options.utilisation),
            merge_window=options.merge_window,
            preventive_cost=_given_cost(own.preventive_cost, options.preventive_cost),
            corrective_cost=_given_cost(own.corrective_cost, options.corrective_cost),
            like_parts=name != NO_GROUP,
            confidence=options.confidence,
            seed=options.seed,
        )


def _given_cost(for_group: float | None, for_fleet: float | None) -> Cost | None:
    if for_group is not None:
        return Cost(for_group, "group")
    return None if for_fleet is None else Cost(for_fleet, "request")


def _group(name: str, plan: GroupPlan) -> FleetGroup:
    fit = plan.fit
    return FleetGroup.model_validate(
        {
            "id": name,
            **vars(plan.record),
            **vars(plan.verdict),
            **vars(plan.economics),
            **vars(plan.charts),
            "preventive_cost": plan.preventive_cost,
            "corrective_cost": plan.corrective_cost,
            "distribution": fit and {"type": "weibull", "shape": fit.life.shape, "scale": fit.life.scale},
            "shape_lower": fit and fit.shape_lower,
            "shape_upper": fit and fit.shape_upper,
            "wear_out": fit and fit.wears_out,
            "trend": plan.trend and plan.trend.direction,
            "trend_p_value": plan.trend and plan.trend.p_value,
            "warnings": plan.warnings,
        }
    )


def _assets(group: str, plan: GroupPlan, names: list[str]) -> list[Row]:
    """The rows of `assets`, each with the `repair_time` and `cost` that the worst actors add up."""
    positions, outlook = plan.positions, plan.outlook
    risks, trends = _known(outlook.risk), plan.trend.assets if plan.trend else {}
    columns: dict[str, list[Any]] = {
        "asset": [names[asset] for asset in positions.asset.tolist()],
        "in_service": positions.in_service.tolist(),
        "last_renewal": moments(positions.last_renewal),
        "age": _known(positions.age),
        "due_date": [due and due[:10] for due in moments(outlook.due)],
        "overdue": outlook.overdue.tolist(),
        "failure_probability_30_days": risks,
        "probability_basis": [None if risk is None else outlook.basis for risk in risks],
        "failures": positions.failures.astype(int).tolist(),
        "trend": [trends.get(asset) for asset in positions.asset.tolist()],
        "mtbf": _known(positions.mtbf),
        "mttr": _known(positions.mttr),
        "repair_time": _known(positions.mttr * positions.repairs),
        "cost": _known(positions.cost),
    }
    return [dict(zip(columns, row, strict=True), group=group) for row in zip(*columns.values(), strict=True)]


def _known(values: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _sum_of_known(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return math.fsum(known) if known else None


def _ranked(assets: list[Row]) -> list[Row]:
    def urgency(row: Row) -> tuple[bool, bool, float, float]:
        risk = row["failure_probability_30_days"]
        return not row["in_service"], risk is None, -(risk or 0.0), -(row["age"] or 0.0)

    assets.sort(key=urgency)
    for rank, row in enumerate(assets, 1):
        row["rank"] = rank
    return assets


def _worst_actors(assets: list[Row], fleet_failures: int) -> list[Row]:
    by_asset = defaultdict(list)
    for row in assets:
        if row["failures"]:
            by_asset[row["asset"]].append(row)
    actors = [
        {
            "asset": name,
            "in_service": rows[0]["in_service"],
            "failures": (failures := sum(row["failures"] for row in rows)),
            "share_of_failures": failures / fleet_failures,
            "worst_group": max(rows, key=lambda row: (row["group"] != NO_GROUP, row["failures"]))["group"],
            "repair_time": _sum_of_known([row["repair_time"] for row in rows]),
            "cost": _sum_of_known([row["cost"] for row in rows]),
        }
        for name, rows in by_asset.items()
    ]
    return sorted(actors, key=lambda actor: (-actor["failures"], -(actor["cost"] or 0.0), actor["asset"]))[
        :WORST_ACTORS
    ]


def _gathered_warnings(groups: list[Row]) -> list[Row]:
    """One warning for each code that any group has, so that a reader of the top level misses none."""
    by_code: dict[str, dict[str, str]] = defaultdict(dict)
    for group in groups:
        for warning in group["warnings"]:
            by_code[warning["code"]].setdefault(group["id"], warning["message"])
    gathered = []
    for code, messages in by_code.items():
        first, *others = messages
        also = f" See also the warnings of {some_of(others)}." if others else ""
        gathered.append({"code": code, "message": f"Group {first}: {messages[first]}{also}"})
    return gathered
