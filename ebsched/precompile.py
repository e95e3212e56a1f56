"""Fill the cache with the kernels that a solve needs last: stage 2's, and that of the fleet's bound."""

from ebsched.crew.stage import best_staffing
from ebsched.intake import open_feed
from ebsched.posing import pose
from ebsched.progress import Run
from ebsched.scenario import Scenario
from ebsched.vehicles.bound import Relaxed
from ebsched.vehicles.conventional import fewest_chains
from ebsched.vehicles.fleet import Fleet
from ebsched.vehicles.legs import buses_of
from ebsched.vehicles.network import network_of

# A limit on chargers keeps stage 2 from asking stage 1 for other blocks, which would compile that here too.
SETTINGS = {"bus.kind": "conventional", "charging.chargers": 1}

if __name__ == "__main__":
    problem = pose(open_feed().timetable(["120"]), Scenario().changed(SETTINGS))
    network = network_of(problem)
    best_staffing(problem, Fleet(buses_of(problem, network, fewest_chains(network)), 1), Run())
    Relaxed(network, "highs", Run())
