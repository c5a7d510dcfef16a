"""Looks for a plan on a given fleet: deals the order, and lets the annealing mend what is wrong."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from decomp import Deadline
from master.layer_loading.dealing import deal_layers, deal_piles, piles_by_day
from master.layer_loading.order import Order
from subproblems.layer_stacking.annealing import Annealing
from subproblems.layer_stacking.hold import Hold, Pile, Stowage, share_of
from subproblems.layer_stacking.piles import full_piles
from subproblems.layer_stacking.placing import fewest_piles, place_anyhow


def repaired(
    order: Order,
    hold: Hold,
    due: Sequence[int],
    moves: int,
    seed: int,
    deadline: Deadline,
    mix: Mapping[Pile, float] | None = None,
    tries: int = 3,
) -> list[Stowage] | None:
    """Right stowages for `due[-1]` trucks or fewer, if they are found in `moves` moves from each of `tries` starts.

    `mix` has piles of one day each, and how often an LP would use them.
    """
    days = _rounded(order, hold, mix, deadline) if mix else piles_by_day(order, hold, deadline)

    def starts() -> Iterator[tuple[list[list[Pile]], bool]]:
        yield deal_piles(order, hold, due, days), True
        shares = [share_of(kind for (kind,) in layers) for layers in deal_layers(order, hold, due)]
        yield [fewest_piles(hold, share, deadline) for share in shares], False
        yield [full_piles(hold, share, deadline) for share in shares], True

    for number, (trucks, opening) in enumerate(islice(starts(), tries)):
        start = [place_anyhow(hold, piles) for piles in trucks]
        annealing = Annealing(hold, start, seed + number, due if order.days > 1 else (), order.ordered)
        if annealing.repair(moves, opening, deadline):
            return annealing.stowages()
    return None


def _rounded(order: Order, hold: Hold, mix: Mapping[Pile, float], deadline: Deadline) -> list[list[Pile]]:
    """The LP's piles, rounded down, and full piles for the rest."""
    left = Counter(dict(order.share()))
    days: list[list[Pile]] = [[] for _ in range(order.days)]
    for pile, copies in mix.items():
        if hold.stands(pile):
            copies = min(int(copies + 1e-6), *(left[kind] // count for kind, count in Counter(pile).items()))
            days[hold.kinds[pile[0]].day] += [pile] * copies
            left.subtract(pile * copies)
    for day, piles in enumerate(days):
        rest = tuple((kind, left[kind]) for kind, _ in order.share(day, day) if left[kind])
        piles += full_piles(hold, rest, deadline)
    return days
