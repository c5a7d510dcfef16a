"""Small problems without freight, each with its answer by brute force."""

import itertools
import math
import random
from typing import NamedTuple

import decomp
from decomp import Verdict

BUSY = 3
"""A seed whose assignments, with 4 to 7 jobs, are feasible but need cuts."""


class Load(NamedTuple):
    machine: int
    jobs: tuple[int, ...]


class Assignment:
    """Jobs with release and due dates go to machines, each of which must be able to schedule its own."""

    def __init__(self, seed, jobs=6, machines=3, symmetric=False):
        draw = random.Random(seed).randint
        self.jobs, self.machines = range(jobs), range(machines)
        self.cost = [[draw(1, 20) for _ in self.machines] for _ in self.jobs]
        if symmetric:
            self.cost = [[1 + 3 * (machine > 0) for machine in self.machines] for _ in self.jobs]
        self.length = [draw(2, 5) for _ in self.jobs]
        self.release = [draw(0, 4) for _ in self.jobs]
        self.due = [self.release[job] + self.length[job] + draw(0, 4) for job in self.jobs]

    def lateness(self, order):
        now = late = 0
        for job in order:
            now = max(now, self.release[job]) + self.length[job]
            late += max(0, now - self.due[job])
        return late

    def least_lateness(self, jobs):
        return min(self.lateness(order) for order in itertools.permutations(jobs))

    def checkers(self):
        @decomp.heuristic
        def earliest_due_date(load, deadline):
            order = sorted(load.jobs, key=self.due.__getitem__)
            return Verdict.unknown() if self.lateness(order) else Verdict.feasible(order)

        @decomp.monotone
        def every_order(load, deadline):
            order = min(itertools.permutations(load.jobs), key=self.lateness)
            return Verdict.infeasible() if self.lateness(order) else Verdict.feasible(order)

        return [earliest_due_date, every_order]

    def master(self):
        model = decomp.Model()
        self.put = {
            (job, machine): model.binary(cost=self.cost[job][machine], name=f"put[{job},{machine}]")
            for job in self.jobs
            for machine in self.machines
        }
        for job in self.jobs:
            model.add(sum(self.put[job, machine] for machine in self.machines) == 1)
        return model

    def split(self, point):
        return [Load(m, tuple(job for job in self.jobs if point[self.put[job, m]])) for m in self.machines]

    def variables(self, load):
        return [self.put[job, load.machine] for job in load.jobs]

    def model(self, **changes):
        model = self.master()
        parts = {"split": self.split, "check": self.checkers(), "cut": decomp.no_good(self.variables)}
        model.on_incumbent(**parts | changes)
        return model

    def late_model(self, check=None, **changes):
        """Lateness is allowed, at a cost of 1.5 a unit."""

        def exact(load, deadline):
            cost = 1.5 * self.least_lateness(load.jobs)
            return Verdict.costs(cost, bound=cost)

        model = self.master()
        self.late = [model.continuous(cost=1) for _ in self.machines]
        cut = decomp.optimality_cut(lambda load: self.late[load.machine], self.variables)
        model.on_incumbent(**{"split": self.split, "check": check or exact, "cut": cut} | changes)
        return model

    def best(self, penalty=math.inf):
        """The optimum and its assignment, or (None, None)."""
        subsets = (jobs for size in range(len(self.jobs) + 1) for jobs in itertools.combinations(self.jobs, size))
        charge = {jobs: late and penalty * late for jobs in subsets for late in [self.least_lateness(jobs)]}
        cost, choice = min(
            (
                sum(self.cost[job][machine] for job, machine in enumerate(choice))
                + sum(charge[tuple(job for job in self.jobs if choice[job] == m)] for m in self.machines),
                choice,
            )
            for choice in itertools.product(self.machines, repeat=len(self.jobs))
        )
        return (cost, choice) if cost < math.inf else (None, None)


class Tour:
    """A travelling salesman, whose subtours are left to lazy rows."""

    def __init__(self, seed, size=8):
        draw = random.Random(seed).uniform
        self.places = [(draw(0, 30) + 100 * (place % 2), draw(0, 30)) for place in range(size)]
        self.nodes = range(size)

    def model(self):
        model = decomp.Model()
        pairs = itertools.combinations(self.nodes, 2)
        self.use = {(a, b): model.binary(cost=math.dist(self.places[a], self.places[b])) for a, b in pairs}
        for node in self.nodes:
            model.add(decomp.total(var for edge, var in self.use.items() if node in edge) == 2)
        model.lazy(self.subtours)
        return model

    def subtours(self, point):
        reached = {0}
        for _ in self.nodes:
            reached |= {end for edge, var in self.use.items() if point[var] > 0.3 and reached & {*edge} for end in edge}
        if len(reached) < len(self.nodes):
            yield decomp.total(var for (a, b), var in self.use.items() if (a in reached) != (b in reached)) >= 2

    def best(self):
        tours = ([0, *order, 0] for order in itertools.permutations(self.nodes[1:]))
        return min(sum(math.dist(self.places[a], self.places[b]) for a, b in itertools.pairwise(t)) for t in tours)


def market_split(rows=5, seed=0):
    """A model that has solutions at once, and no proof for hours."""
    draw = random.Random(seed).randint
    model = decomp.Model()
    picks = [model.binary() for _ in range(10 * (rows - 1))]
    for _ in range(rows):
        weights = [draw(0, 99) for _ in picks]
        over, under = model.continuous(cost=1), model.continuous(cost=1)
        model.add(sum(w * pick for w, pick in zip(weights, picks, strict=True)) - over + under == sum(weights) // 2)
    return model
