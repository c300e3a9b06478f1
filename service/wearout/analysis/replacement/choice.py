"""The policies by name, and what to know about an interval chosen under each."""

from typing import Literal, TypeAlias

import numpy as np

from wearout.analysis.outcomes import Caveat
from wearout.analysis.replacement.age import AgePolicy
from wearout.analysis.replacement.block import ApproximateBlockPolicy, BlockPolicy
from wearout.analysis.replacement.minimal_repair import MinimalRepairPolicy
from wearout.analysis.replacement.policy import JUST_BEFORE, LEAST_SAVING, Policy

PolicyName: TypeAlias = Literal["age", "block", "block_approximate", "minimal_repair"]

POLICIES: dict[PolicyName, type[Policy]] = {
    "age": AgePolicy,
    "block": BlockPolicy,
    "block_approximate": ApproximateBlockPolicy,
    "minimal_repair": MinimalRepairPolicy,
}
NEAR = 0.01  # Cost rates within this share of each other are as good as equal to a plant.
_NOTABLE_ERROR = 1e-4


def actual(policy: Policy) -> Policy:
    """The policy whose costs a plant would really pay."""
    return policy.exact if isinstance(policy, ApproximateBlockPolicy) else policy


def true_cost_rate(policy: Policy, interval: float, cost_rate: float) -> float:
    return cost_rate if actual(policy) is policy else float(actual(policy).cost_rate(interval))


def interval_caveats(policy: Policy, interval: float, cost_rate: float, true: float) -> list[Caveat]:
    """Warnings on a finite interval."""
    found = cost_caveats(actual(policy) is not policy, cost_rate, true, policy.rate_to_beat)
    if policy.jumps.size and np.isclose(policy.jumps * JUST_BEFORE, interval, rtol=1e-12, atol=0).any():
        message = (
            f"Some parts fail at exactly {interval / JUST_BEFORE:.6g}, and the interval ends just before that. "
            "Round it down: any delay incurs those failures."
        )
        found.append(Caveat("interval_just_before_failures", message))
    return found + inexact(actual(policy), interval, true)


def cost_caveats(approximate: bool, cost_rate: float, true: float, rate_to_beat: float) -> list[Caveat]:
    """Warnings on what an interval saves."""
    found = []
    if approximate:
        message = (
            f"The approximation undercounts failures: it gives a cost rate of {cost_rate:.5g}, where replacing in "
            f"blocks at this interval really costs {true:.5g}. Use the block policy to plan."
        )
        found.append(Caveat("approximation_understates_cost", message))
    if true > rate_to_beat:
        message = f"The cost rate at this interval is {true:.5g}, and without any it is {rate_to_beat:.5g}."
        found.append(Caveat("dearer_than_run_to_failure", message))
    elif rate_to_beat * (1 - NEAR) < true < rate_to_beat:
        message = f"The interval saves less than {NEAR:.0%}, which a small error in the life or the costs would undo."
        found.append(Caveat("marginal_saving", message))
    return found


def inexact(policy: Policy, interval: float, cost_rate: float) -> list[Caveat]:
    error = policy.cost_error(interval)
    if error <= _NOTABLE_ERROR * cost_rate:
        return []
    message = (
        f"This life has detail that the renewal function's finest grid misses. The cost rate at {interval:.6g} may be "
        f"off by about {error:.2g}."
    )
    return [Caveat("renewal_function_imprecise", message)]


def comparison_caveats(policy: Policy, cost_rate: float) -> list[Caveat]:
    """Under minimal repair there are two ways to do without an interval: replace at each failure, or never."""
    if not isinstance(policy, MinimalRepairPolicy):
        return []
    found = []
    if not policy.can_run_to_failure:
        message = (
            "A repair costs less than a new part, so run_to_failure_cost_rate, which assumes that it buys one, is not "
            "on offer. Intervals were compared with repairing for ever."
        )
        found.append(Caveat("run_to_failure_not_comparable", message))
    elif cost_rate == policy.run_to_failure < policy.never_replacing * (1 - LEAST_SAVING):
        message = (
            "Running to failure means fitting a new part at each failure, for the corrective cost. Repairing the old "
            "one for ever costs more."
        )
        found.append(Caveat("run_to_failure_means_replacing", message))
    if policy.never_replacing < cost_rate * (1 - LEAST_SAVING):
        message = (
            "This life's hazard is low in old age, so repairing for ever tends to a lower cost rate, "
            f"{policy.never_replacing:.5g}. That holds only if the life is right far beyond its usual range."
        )
        found.append(Caveat("never_replacing_is_cheaper", message))
    return found
