"""What counts against a bus's day once the fleet is settled, in seconds of a driver's time."""

from typing import NamedTuple

from ebsched.model.bus_types import BusType
from ebsched.model.problem import Problem

KM_S = 200.0  # about what a kilometre of deadhead costs in a town, driver included
CONVENTIONAL_KM_S = 40 * KM_S  # where both kinds run, a conventional kilometre comes before all the rest
NO_SLACK = 15.0  # where `slack` does not find the price; it starts from this one
NO_SLACK_WITH_TARGET = 50.0  # but where it saves buses, it is worth them
LINE_CHANGE_S = KM_S / 2


class Weights(NamedTuple):
    crewed: float = 1.0  # a second with a driver aboard between two trips
    deadhead: float = 0.5  # a second of it, on top of its driver
    deadhead_km_s: float = 0.0
    trip_km_s: float = 0.0
    parking_s: float = 120.0  # a block more for the crew to cover
    charge_s: float = 0.0
    no_slack: float = 0.0  # a second of a trip's spread, if no slack follows it; less as the slack grows
    line_change_s: float = 0.0


def weights_of(problem: Problem, bus_type: BusType) -> Weights:
    """The scenario's aim, for a bus of this type."""
    scenario, weights = problem.scenario, Weights()
    if scenario.crew.rules == "none":
        weights = Weights(crewed=0.0, deadhead=0.0, deadhead_km_s=KM_S, parking_s=1.0)
    if scenario.delays.protects:
        no_slack = NO_SLACK if scenario.delays.on_time_percent is None else NO_SLACK_WITH_TARGET
        weights = weights._replace(no_slack=no_slack, line_change_s=LINE_CHANGE_S)
    if problem.mixed and not bus_type.electric:
        weights = weights._replace(deadhead_km_s=weights.deadhead_km_s + CONVENTIONAL_KM_S, trip_km_s=CONVENTIONAL_KM_S)
    return weights
