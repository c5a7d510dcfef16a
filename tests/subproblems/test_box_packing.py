import itertools
import random

import numpy as np
import pytest

import decomp
from decomp import Deadline, ProofError, Verdict
from decomp.problems.boxes.walls import wall_builder
from subproblems.box_packing import Cargo, Hold, Stock, block_search, exact, exact_packing, george_robinson
from subproblems.box_packing.bounds import volume_bounds
from subproblems.box_packing.fronts import Front
from subproblems.box_packing.measures import FULL, facets, greatest_volumes, hold_measures, open_loads
from subproblems.box_packing.packer import Packer
from tests.small_boxes import PINWHEEL, dock_of, fits, random_dock

CHAIN = [volume_bounds, george_robinson, block_search, exact_packing]


def hold_of(seed, kinds=3):
    room, boxes = random_dock(seed, boxes=kinds, kinds=kinds)
    return Hold(room, tuple(sorted({box[:3] for box in boxes})))


def truth(hold, most=6):
    """Whether each load of a few boxes fits."""
    kinds = range(len(hold.sizes))
    loads = (load for size in range(most + 1) for load in itertools.combinations_with_replacement(kinds, size))
    return {tuple(map(load.count, kinds)): fits(hold.room, tuple(hold.sizes[k] for k in load)) for load in loads}


def assert_packed(hold, spots):
    cells = [
        cell
        for kind, *corner in spots
        for cell in itertools.product(
            *(range(at, at + side) for at, side in zip(corner, hold.sizes[kind], strict=True))
        )
    ]
    assert len(set(cells)) == len(cells)
    assert set(cells) <= set(itertools.product(*map(range, hold.room)))


def with_packer(hold, supply, work, chain=CHAIN):
    results = []
    decomp.solve(lambda run: results.append(work(Packer(hold, supply, chain, run, None))), solver="scip", workers=1)
    return results[0]


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("model", ["grid", "pairs"])
def test_cp_sat_agrees_with_brute_force(seed, model, monkeypatch):
    if model == "pairs":
        monkeypatch.setattr(exact, "axis_grid", lambda room, sizes: None)
    hold = hold_of(seed)
    known = truth(hold, 5)
    for counts in random.Random(seed).sample(sorted(known), min(12, len(known))):
        verdict = exact_packing(Cargo(hold, counts, 100), Deadline())
        assert verdict.kind == ("feasible" if known[counts] else "infeasible")
        if known[counts]:
            assert hold.counts(verdict.witness) == counts
            assert_packed(hold, verdict.witness)
    supply = max(known, key=lambda counts: (sum(counts), min(counts)))
    best = max(hold.volume(counts) for counts, ok in known.items() if ok and np.less_equal(counts, supply).all())
    for at_hand in (0, best - 1, best):
        verdict = exact_packing(Stock(hold, supply, 100, known=at_hand), Deadline())
        assert verdict.bound == hold.volume(supply) - best
        assert verdict.kind == ("unknown" if at_hand == best else "cost")


@pytest.mark.parametrize(("seed", "kinds"), [*((seed, 3) for seed in range(25)), *((seed, 9) for seed in range(5))])
def test_no_bound_refutes_a_load_that_fits(seed, kinds):
    hold = hold_of(seed, kinds)
    known, measures = truth(hold, 6 if kinds == 3 else 3), hold_measures(hold)
    front = open_loads(measures, hold.capacities)
    hull = facets(front)
    fitting = [counts for counts, ok in known.items() if ok]
    for counts in fitting:
        assert volume_bounds(Cargo(hold, counts), Deadline()).kind != "infeasible"
        assert front.above(counts) is not None
        assert hull is None or (hull * counts).sum(axis=1).max() <= FULL
    assert (greatest_volumes(hold, measures, np.array(fitting)) >= list(map(hold.volume, fitting))).all()


def test_bounds_see_more_than_volume():
    hold = Hold((10, 10, 10), ((6, 6, 6), (5, 5, 5)))
    assert volume_bounds(Cargo(hold, (1, 1)), Deadline()).kind == "infeasible"


@pytest.mark.parametrize("seed", range(8))
def test_sections_keep_every_load_that_fits(seed):
    hold = hold_of(seed)

    def work(packer):
        packer._examine_sections(50)
        return packer.open

    front = with_packer(hold, (6,) * len(hold.sizes), work)
    assert all(front.above(counts) is not None for counts, ok in truth(hold).items() if ok)


def test_sections_refute_loads_that_no_checker_was_asked_about():
    hold = Hold((57, 69, 44), ((11, 14, 11), (15, 18, 17), (24, 16, 15)))

    def work(packer):
        before = list(packer.open)
        packer._examine_sections(30)
        return [load for load in before if packer.impossible(load)], packer.refuted

    lost, asked = with_packer(hold, (30, 35, 25), work)
    assert lost and not asked
    assert all(block_search(Cargo(hold, load, 0.3), Deadline()).kind == "unknown" for load in lost[:5])


@pytest.mark.parametrize("seed", range(20))
def test_heuristics_give_packings(seed):
    draw = random.Random(seed)
    room = tuple(draw.randint(6, 14) for _ in range(3))
    hold = Hold(room, tuple({tuple(draw.randint(1, 6) for _ in room) for _ in range(draw.randint(1, 9))}))
    supply = tuple(draw.randint(0, 12) for _ in hold.sizes)
    builder = wall_builder(hold, tuple(draw.sample(range(3), 3)), bool(seed % 2))
    packings = [checker(Stock(hold, supply, 0.1), Deadline()).witness for checker in (george_robinson, block_search)]
    for spots in [*packings, builder.packing(builder.fill(supply))]:
        assert_packed(hold, spots)
        assert np.less_equal(hold.counts(spots), supply).all() and bool(spots) == any(supply)


def test_blocks_find_what_walls_cannot():
    dock = dock_of(PINWHEEL[0], [(*size, 1) for size in PINWHEEL[1]])
    cargo = Cargo(dock.hold, dock.supply)
    assert george_robinson(cargo, Deadline()).kind == "unknown"
    assert block_search(cargo, Deadline()) == block_search(cargo, Deadline()) != Verdict.unknown()


def test_a_front_is_the_set_of_its_parts():
    draw, everything = random.Random(0), set(itertools.product(range(5), repeat=3))
    front = Front(3, [(4, 4, 4), (1, 2, 3)])
    for _ in range(12):
        gone = draw.choice(sorted(load for load in everything if sum(load) > 3))
        front.remove(gone)
        everything = {load for load in everything if not np.greater_equal(load, gone).all()}
        assert {load for load in itertools.product(range(5), repeat=3) if front.above(load)} == everything
        assert len(front) == len(Front(3, sorted(everything)))


def test_a_verdict_settles_larger_and_smaller_loads():
    asked = []

    def spy(cargo, deadline):
        asked.append(cargo.counts)
        return Verdict.infeasible() if cargo.counts == (1, 4) else exact_packing(cargo, deadline)

    def work(packer):
        for load in [(3, 3), (2, 3), (3, 3), (1, 4), (2, 5)]:
            packer.decide([load], 1)
        return packer.packing((2, 1)), packer.impossible((2, 5))

    spots, impossible = with_packer(Hold((9, 9, 9), ((1, 1, 1), (2, 2, 2))), (9, 9), work, [spy])
    assert asked == [(3, 3), (1, 4)] and len(spots) == 3 and impossible


def test_a_witness_with_other_boxes_is_a_fault():
    with pytest.raises(ProofError, match="its witness has others"):
        chain = [lambda cargo, deadline: Verdict.feasible([(0, 0, 0, 0)])]
        with_packer(Hold((4, 4, 4), ((1, 1, 1),)), (3,), lambda packer: packer.decide([(2,)], 1), chain)
