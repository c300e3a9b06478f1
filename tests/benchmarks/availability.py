"""The availability engine beside RePyability's, one thread each and warm, and how it scales.

Our times run from the request's JSON to the result's. Each time is the best of a few runs.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from pathlib import Path

from tests.benchmarks.measures import best_of, verdict
from tests.calls import call
from tests.servers import Server
from wearout.schemas.availability import OPERATIONS

(AVAILABILITY,) = OPERATIONS
BOILER_RATES = {"a": 0.00035, "b": 0.000256, "c": 0.00037, "d": 0.00027, "e": 0.000189}


def in_series(stages, components, horizon, **more):
    structure = {"type": "series", "of": [{"type": "parallel", "of": s} if len(s) > 1 else s[0] for s in stages]}
    return {
        "components": components,
        "structure": structure,
        "horizon": horizon,
        "age_while_down": True,
        "seed": 1,
        **more,
    }


def boiler():
    repair = {"type": "exponential", "mean": 120}
    components = {n: {"life": {"type": "exponential", "rate": r}, "repair": repair} for n, r in BOILER_RATES.items()}
    return in_series([["a", "b"], ["c", "d"], ["e"]], components, 87_600)


def pairs(count=25, crews=None, **extra):
    life, repair = {"type": "weibull", "shape": 1.5, "scale": 2000}, {"type": "lognormal", "mu": 3, "sigma": 0.5}
    stages = [[f"a{i}", f"b{i}"] for i in range(count)]
    components = {name: {"life": life, "repair": repair, **extra} for stage in stages for name in stage}
    return in_series(stages, components, 8_760, crews=crews or {})


_BY_AGE = {"policy": "age", "interval": 1000, "duration": {"type": "lognormal", "mu": 2, "sigma": 0.3}}
# Requests to simulations/availability.
WORKLOADS = {
    "W1": boiler() | {"histories": 200_000},
    "W2": pairs() | {"histories": 50_000},
    "W3": pairs(crews={"fitters": {"size": 2}}, crew="fitters", preventive=_BY_AGE) | {"histories": 25_000},
    "W4": pairs(restoration=0.5) | {"histories": 30_000},
}
TARGETS = {"W1": 4, "W2": 4, "W3": 6, "W4": 50}
PEER_HISTORIES = {"W1": 40_000, "W2": 10_000, "W3": 3_000, "W4": 300}


def peer_model(request):
    import surpyval
    from repyability import RepairableRBD

    def distribution(time):
        if time["type"] == "weibull":
            return surpyval.Weibull.from_params([time["scale"], time["shape"]])
        if time["type"] == "lognormal":
            return surpyval.LogNormal.from_params([time["mu"], time["sigma"]])
        return surpyval.Exponential.from_params([time.get("rate") or 1 / time["mean"]])

    def component(place, ours):
        spec = {"reliability": distribution(ours["life"]), "repairability": distribution(ours["repair"])}
        if "preventive" in ours:
            # Most units of W3 fall due at one instant, and the order of that queue moves availability by 0.007. The
            # peer leaves ties to its heap, so its intervals are lengthened by microhours into the order that we use.
            plan = ours["preventive"]
            interval, duration = plan["interval"] + 1e-6 * place, distribution(plan["duration"])
            spec["preventive"] = plan | {"interval": interval, "duration": duration}
        if "restoration" in ours:
            spec["repair"] = {"model": "kijima2", "q": 1 - ours["restoration"]}
        return spec

    stages = [["in"], *([s] if isinstance(s, str) else s["of"] for s in request["structure"]["of"]), ["out"]]
    edges = [(tail, head) for i in range(len(stages) - 1) for tail in stages[i] for head in stages[i + 1]]
    crews = sum(crew["size"] for crew in request.get("crews", {}).values()) or None
    components = {name: component(place, ours) for place, (name, ours) in enumerate(request["components"].items())}
    return RepairableRBD(edges, components, repair_crews=crews)


def peer_speed(name):
    """The peer's histories a second on a workload, with its availability and that one's standard error."""
    request, histories = WORKLOADS[name], PEER_HISTORIES[name]
    model, horizon = peer_model(request), request["horizon"]
    engine = "auto" if name == "W4" else "numba"  # Its compiled engine has no imperfect repair.
    options = {"engine": engine, "curve_points": 100, "control_variate": False, "conditional": False, "seed": 1}
    with warnings.catch_warnings(action="ignore"):
        model.availability(horizon, mc_samples=20, **options)
        seconds, found = best_of(3, lambda: model.availability(horizon, mc_samples=histories, **options))
    shares = found.uptimes / horizon
    return histories / seconds, shares.mean(), shares.std(ddof=1) / math.sqrt(histories)


def beside_the_peer():
    print("| Workload | Ours, histories/s | Peer, histories/s | Ratio | Target | Availability, ours | Peer's | Agree |")
    print("|---|---|---|---|---|---|---|---|")
    for name, request in WORKLOADS.items():
        peer, theirs, their_error = peer_speed(name)
        seconds, result = best_of(3, lambda request=request: call(AVAILABILITY, request))
        speed, ours = request["histories"] / seconds, result["availability"]
        agree = abs(ours["value"] - theirs) < 4 * math.hypot(ours["std_error"], their_error)
        print(
            f"| {name} | {speed:,.0f} | {peer:,.0f} | {speed / peer:.1f}x | {TARGETS[name]}x, "
            f"{verdict(speed / peer >= TARGETS[name])} | {ours['value']:.6f} | {theirs:.6f} | {agree} |"
        )


def through_http():
    """From submitting W2 to holding its result, with one simulation thread."""
    request, (peer, *_) = WORKLOADS["W2"] | {"histories": 500_000}, peer_speed("W2")
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder), workers=1)
        try:
            server.wait_until_warm()
            seconds, result = best_of(2, lambda: server.result(server.submit(AVAILABILITY.route, request)))
        finally:
            server.stop()
    speed = request["histories"] / seconds
    print(
        f"| W2, 500,000 over HTTP | {speed:,.0f} | {peer:,.0f} | {speed / peer:.1f}x | 4x, "
        f"{verdict(speed / peer >= 4)} | {result['availability']['value']:.6f} | | |"
    )


def on_threads(threads):
    work = AVAILABILITY.work(AVAILABILITY.request.model_validate_json(json.dumps(pairs() | {"histories": 100_000})))
    with ThreadPoolExecutor(threads) as pool:
        return best_of(2, lambda: work.finish(reduce(work.merge, pool.map(work.run, work.split(None).chunks), None)))


def time_per_event(count, histories):
    seconds, result = best_of(3, lambda: call(AVAILABILITY, pairs(count) | {"histories": histories}))
    return 1e9 * seconds / histories / result["events_per_history"]


def in_new_process(code, **environment):
    command = [sys.executable, "-c", f"from tests.benchmarks.availability import *\n{code}"]
    return float(subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout)


def peak_megabytes(histories):
    """The high-water mark that Linux keeps, which unlike getrusage's is not inherited from the parent."""
    run = f"call(AVAILABILITY, boiler() | dict(histories={histories}))"
    return in_new_process(f"{run}\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])") / 1024


def scaling():
    print("\n| Measure | Result | Target |\n|---|---|---|")
    (one, alone), (two, shared) = on_threads(1), on_threads(2)
    same = "same result" if alone == shared else "DIFFERENT result"
    print(f"| Two threads against one, W2 | {one / two:.2f}x, {same} | 1.7x, {verdict(one / two >= 1.7)} |")
    small, large = time_per_event(25, 50_000), time_per_event(250, 5_000)
    print(f"| An event at 50 and 500 components | {small:.0f} and {large:.0f} ns | 2x, {verdict(large <= 2 * small)} |")
    few, many = peak_megabytes(100_000), peak_megabytes(1_000_000)
    print(f"| Peak memory, 1e5 and 1e6 histories | {few:.0f} and {many:.0f} MB | flat, {verdict(many < 1.1 * few)} |")
    with tempfile.TemporaryDirectory() as empty:
        seconds = in_new_process("print(best_of(1, AVAILABILITY.warm)[0])", NUMBA_CACHE_DIR=empty)
    print(f"| First compile | {seconds:.0f} s | 30 s, {verdict(seconds < 30)} |")


if __name__ == "__main__":
    import numba

    numba.set_num_threads(1)
    AVAILABILITY.warm()
    beside_the_peer()
    through_http()
    scaling()
