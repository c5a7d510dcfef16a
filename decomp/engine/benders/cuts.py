"""Benders' optimality and feasibility cuts, and the integer L-shaped cuts and no-goods for blocks with integers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from decomp.engine.benders.master import Master
from decomp.engine.benders.subproblems import Evaluation
from decomp.matrix_form import Flags, Floats, Indices
from decomp.modelling.algebra import Expr, Row
from decomp.modelling.coefficients import NEGLIGIBLE, NOISE, SMALL
from decomp.modelling.model import Model


@dataclass(frozen=True)
class Cuts:
    """The rows `matrix @ point >= rhs`. `groups` has each one's group of blocks, or -1 for a feasibility cut."""

    matrix: csr_array
    rhs: Floats
    groups: Indices
    names: tuple[str, str] = ("benders_optimality", "benders_feasibility")

    def __len__(self) -> int:
        return len(self.rhs)

    def __getitem__(self, chosen: Flags) -> Cuts:
        return Cuts(self.matrix[np.flatnonzero(chosen)], self.rhs[chosen], self.groups[chosen], self.names)

    def __add__(self, other: Cuts) -> Cuts:
        rhs, groups = np.concatenate([self.rhs, other.rhs]), np.concatenate([self.groups, other.groups])
        return Cuts(vstack([self.matrix, other.matrix], format="csr"), rhs, groups, self.names)

    def violation(self, point: Floats) -> Floats:
        return np.asarray(self.rhs - self.matrix @ point)

    def rows(self, model: Model) -> list[Row]:
        starts, values = self.matrix.indptr.tolist(), self.matrix.data.tolist()
        variables = [model.variables[column] for column in self.matrix.indices.tolist()]
        return [
            Row(Expr(dict(zip(variables[a:b], values[a:b], strict=True))), ">=", rhs).named(self.names[group < 0])
            for a, b, rhs, group in zip(starts, starts[1:], self.rhs.tolist(), self.groups.tolist(), strict=False)
        ]


def dual_cuts(master: Master, at: Evaluation) -> Cuts:
    """The blocks' duals stay feasible when the master's values change, so their objective bounds each block's cost.

    Likewise, the objective of a Farkas ray must not be positive. A group with infeasible blocks gives one such cut.
    """
    return _cuts(master, at.point, at.lp_bounds, at.falls, at.lp_infeasible)


def integer_cuts(master: Master, at: Evaluation) -> Cuts:
    """The dual cuts, lifted to the MIPs' bounds at this integer point.

    A block whose MIP costs `excess` more than its LP adds `excess * (1 - changes)`, where `changes` counts the digits
    that it sees and that differ from the point. Wherever one differs, that adds nothing positive to a valid cut.
    An infeasible block gives the no-good `changes >= 1`.
    """
    infeasible = at.bounds == np.inf
    changes = master.digits @ diags_array(np.where(at.point > master.form.lower, -1.0, 1.0))
    excess = np.where(infeasible, 1, at.bounds - at.lp_bounds)
    falls = diags_array(1.0 - infeasible) @ at.falls + diags_array(excess) @ changes
    cuts = _cuts(master, at.point, np.where(infeasible, 1, at.bounds), falls, infeasible)
    return Cuts(cuts.matrix, cuts.rhs, cuts.groups, ("integer_l_shaped", "no_good"))


def _cuts(master: Master, point: Floats, values: Floats, falls: csr_array, infeasible: Flags) -> Cuts:
    """Each block has an affine function, `values - falls @ (x - point)`, that its cost, or else 0, must reach."""
    groups, blocks = len(master.recourse), np.arange(len(values))
    worst = blocks[infeasible][np.argsort(-values[infeasible], kind="stable")]
    failed, first = np.unique(master.group_of[worst], return_index=True)
    whole = np.ones(groups, bool)
    whole[failed] = False
    taken = np.concatenate([blocks[whole[master.group_of]], worst[first]])
    sums = csr_array((np.ones(len(taken)), (master.group_of[taken], taken)), shape=(groups, len(values)))
    slopes = csr_array(sums @ falls)
    _drop_noise(slopes)
    rhs = sums @ values + slopes @ point
    paying = np.flatnonzero(whole)
    matrix = slopes + csr_array((np.ones(len(paying)), (paying, master.recourse[paying])), shape=slopes.shape)
    _relax_small_terms(master, matrix, rhs)
    _tighten(master, matrix, rhs)
    matrix.eliminate_zeros()
    return Cuts(matrix, rhs, np.where(whole, np.arange(groups), -1))


def _lines(matrix: csr_array) -> Indices:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _drop_noise(matrix: csr_array) -> None:
    """What is left where duals cancel would upset a solver."""
    sizes, largest = abs(matrix.data), np.ones(matrix.shape[0])
    np.maximum.at(largest, lines := _lines(matrix), sizes)
    matrix.data[(sizes <= SMALL) & (sizes <= 10 * NOISE * largest[lines])] = 0
    matrix.eliminate_zeros()


def _relax_small_terms(master: Master, matrix: csr_array, rhs: Floats) -> None:
    """A solver would drop a tiny term, so it goes to the right side at its greatest value."""
    lower, upper, values = master.form.lower[matrix.indices], master.form.upper[matrix.indices], matrix.data
    small = np.flatnonzero((abs(values) <= SMALL) & (abs(values) * (upper - lower) <= NEGLIGIBLE))
    np.subtract.at(rhs, _lines(matrix)[small], values[small] * np.where(values > 0, upper, lower)[small])
    values[small] = 0
    matrix.eliminate_zeros()


def _tighten(master: Master, matrix: csr_array, rhs: Floats) -> None:
    """Coefficient tightening: an integer variable needs no more than the coefficient with which one step meets the row.

    Without it, the cut of a big-M row could be met by a binary that is 0 within the solver's tolerance.
    """
    form, values, lines = master.form, matrix.data, _lines(matrix)
    worst = np.where(values > 0, form.lower[matrix.indices], form.upper[matrix.indices])
    room = (rhs - np.bincount(lines, values * worst, len(rhs)))[lines]
    large = np.flatnonzero(form.integral[matrix.indices] & (room > 1e-6) & (abs(values) > room))
    tight = np.copysign(room[large], values[large])
    np.subtract.at(rhs, lines[large], (values[large] - tight) * worst[large])
    values[large] = tight
