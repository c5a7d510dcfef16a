"""The complete model of Alonso, Alvarez-Valdes, Iori and Parreño: layers by kind, position and truck."""

from decomp import Deadline, Point, Run, Verdict
from decomp.problems.layer_loading.instance import Instance
from decomp.problems.layer_loading.plan import TALLEST
from master.layer_loading import greedy
from master.layer_loading.fleet import MAX_VARIABLES, Fleet, sizes
from master.layer_loading.lowering import HEIGHT_TIME_LIMIT, Lowering, lower_and_tidy, require_seconds
from master.layer_loading.order import Order, Stage
from master.layer_loading.stages import open_stage, through_stages
from master.notes import note_undecided
from subproblems.layer_stacking.hold import Pile
from subproblems.layer_stacking.model import PRECISE, Spot, Stacks


def solve(instance: Instance, run: Run, *, height_time_limit: float | None = HEIGHT_TIME_LIMIT) -> None:
    order, seconds = Order(instance), require_seconds(height_time_limit)
    greedy.start(order, run)
    too_large: set[str] = set()

    def pursue(order: Order, stage: Stage, deadline: Deadline) -> None:
        for size in sizes(order, stage, run):
            deadline.check()
            if _too_large(order, size):
                too_large.add(stage.name)
                return
            _model(order, stage, run, size).search(time_limit=deadline.remaining, iterative=True)

    through_stages(order, run, pursue)
    if (stage := open_stage(order, run)) is not None:
        with run.phase(stage.name):
            if stage.name in too_large:
                run.note(
                    f"the complete model would have over {MAX_VARIABLES:,} variables, so it is not built: "
                    "use method=auto"
                )
            else:
                note_undecided(run, "whether some trucks keep their limits", "use method=auto")
    lower_and_tidy(order, run, seconds, lambda lowering, end: _minimise_height(lowering, run, end))


def _too_large(order: Order, trucks: int) -> bool:
    return trucks * len(order.counts) * 1.5 * order.hold.bay.places > MAX_VARIABLES


def _minimise_height(lowering: Lowering, run: Run, deadline: Deadline) -> str | None:
    """The model holds the plans that are lower than the best, and minimises the tallest pallet among them."""
    if _too_large(lowering.order, lowering.trucks):
        return f"the complete model would have over {MAX_VARIABLES:,} variables: use method=auto"
    room = lowering.room(1)
    fleet = _model(lowering.order.lowered(room), lowering.stage, run, lowering.trucks)
    lowering.search(fleet.model, room, time_limit=deadline.remaining, iterative=True)
    return None


def _model(order: Order, stage: Stage, run: Run, size: int) -> Fleet:
    fleet = Fleet(order, stage, run, size)
    model, hold = fleet.model, order.hold
    trucks = [Stacks(model, hold, fleet.available(k), used, f"[{k}]") for k, used in enumerate(fleet.used)]
    fleet.carry([truck.counts for truck in trucks])

    if stage.name == TALLEST:
        base = order.instance.pallet.height
        tallest = model.continuous(lower=min(1, (run.bound - base) / hold.room), upper=1, name="tallest")
        model.objectives[TALLEST] = base + hold.room * tallest
        for truck in trucks:
            for height in truck.heights.values():
                model.add(height <= tallest, "tallest pallet")

    def decode(point: Point, witnesses: object) -> object:
        return fleet.plan([truck.stowage(point) for truck in trucks])

    def weigh(stowage: tuple[tuple[Spot, Pile], ...], deadline: Deadline) -> Verdict:
        """A load that is right only within the solver's tolerance is neither taken nor cut off."""
        return Verdict.feasible() if not stowage or hold.takes(dict(stowage)) else Verdict.unknown()

    model.on_incumbent(
        split=lambda point: [tuple(truck.stowage(point).items()) for truck in trucks],
        check=weigh,
        cut=lambda *_: [],
        patience=None,
    )
    model.plans(decode=decode)
    model.tune(**PRECISE)
    return fleet
