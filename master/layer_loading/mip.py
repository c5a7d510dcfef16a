"""The complete model of Alonso, Alvarez-Valdes, Iori and Parreño: layers by kind, position and truck."""

from decomp import Deadline, Point, Run, Verdict
from decomp.problems.layer_loading.instance import Instance
from master.layer_loading import greedy
from master.layer_loading.fleet import MAX_VARIABLES, Fleet, sizes
from master.layer_loading.order import Order, Stage
from master.layer_loading.stages import open_stage, through_stages
from master.layer_loading.tidying import tidy
from master.notes import note_undecided
from subproblems.layer_stacking.hold import Pile
from subproblems.layer_stacking.model import PRECISE, Spot, Stacks


def solve(instance: Instance, run: Run) -> None:
    order = Order(instance)
    greedy.start(order, run)
    too_large: set[str] = set()

    def pursue(order: Order, stage: Stage, deadline: Deadline) -> None:
        for size in sizes(order, stage, run):
            deadline.check()
            if size * len(order.counts) * 1.5 * order.hold.bay.places > MAX_VARIABLES:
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
    tidy(order, run)


def _model(order: Order, stage: Stage, run: Run, size: int) -> Fleet:
    fleet = Fleet(order, stage, run, size)
    model, hold = fleet.model, order.hold
    trucks = [Stacks(model, hold, fleet.available(k), used, f"[{k}]") for k, used in enumerate(fleet.used)]
    fleet.carry([truck.counts for truck in trucks])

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
