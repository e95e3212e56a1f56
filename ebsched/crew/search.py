"""Fewer drivers by annealing: squeeze the work out of the lightest duties, then mend the limits that this breaks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ebsched.crew.nearby import Nearby, nearby_of, zones_of
from ebsched.crew.relink import relink_buses
from ebsched.crew.rematch import rematch_duties
from ebsched.crew.rota import DRAFTS, Prices, Rota, reprice
from ebsched.crew.rules import Integers, Limits, Records
from ebsched.progress import Run
from ebsched.vehicles.network import Network

K = dict(
    driver=5000.0,
    piece=300.0,
    work=0.5,
    dead=0.5,
    un=0.0,
    t0=600.0,
    t1=150.0,
    s0=3.0,
    s1=10.0,
    sq=0.5,
    squp=1.1,
    up=1.1,
    down=0.95,
    link=0.3,
    smax=50.0,
    v=0,
    share=0.03,
    bad=0.0,
)


def prices_for(limits: Limits) -> Prices:
    return Prices(K["driver"], K["un"] / limits.work_s, K["piece"], K["work"], K["dead"])


class Found(NamedTuple):
    drivers: int
    driver: Integers  # of each task
    links: Records | None


class Search:
    def __init__(self, rota: Rota, seed: int, network: Network | None = None, links: Records | None = None) -> None:
        self.rota, self.network, self.links = rota, network, links
        self.dice = np.array([seed], np.int64)
        self.zones = zones_of(rota.travel_s)
        if network:
            self.trips = nearby_of(network.trips, np.arange(len(network.trips)), self.zones, 7200)

    def shake(self, moves: int, temperature: float) -> None:
        rota = self.rota
        reprice(rota)
        nearby = nearby_of(rota.tasks, np.flatnonzero(rota.seats["needed"]), self.zones, 10800)
        share = K["link"] if self.network else 0
        rematch_duties(rota, nearby, int(moves * (1 - share)), temperature, self.dice)
        if share:
            relink_buses(rota, self.network, self.links, self.trips, int(moves * share), temperature, self.dice)

    def anneal(self, rounds: int, moves: int, run: Run) -> Found:
        du = self.rota.duties[DRAFTS:]
        boost = np.ones(len(du))
        best = Found(len(du), self.rota.seats["duty"].copy(), None if self.links is None else self.links.copy())
        for k in range(rounds):
            if run.should_stop():
                break
            x = k / (rounds - 1)
            du["strain"] = K["s0"] * (K["s1"] / K["s0"]) ** x * boost
            live = np.flatnonzero(du["size"] > 0)
            du["squeeze"] *= K["squp"] * (du["size"] > 0)
            wanted = (
                len(live)
                - best.drivers
                + max(1, int(len(live) * K["share"] * (1 - x)))
                - np.count_nonzero(du["squeeze"])
            )
            if wanted > 0 and x > 0.05:
                free = live[du["squeeze"][live] == 0]
                du["squeeze"][free[np.argsort(du["driving_s"][free], kind="stable")[:wanted]]] = K["sq"]
            self.shake(moves, K["t0"] * (K["t1"] / K["t0"]) ** x)
            bad = du["excess_s"] > 0
            boost = np.clip(boost * np.where(bad, K["up"], K["down"]), 1, K["smax"])
            drivers = np.count_nonzero(du["size"]) + np.count_nonzero(bad)
            if drivers <= best.drivers:
                best = Found(drivers, self.rota.seats["duty"].copy(), None if self.links is None else self.links.copy())
        return best
