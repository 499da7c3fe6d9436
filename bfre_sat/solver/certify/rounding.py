"""Points in floats: which floats stand for a solution, and what `evaluate` allows for rounding."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by
from bfre_sat.base.exact.numbers import TYPED_DIGITS, Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.model.system import TIE, System
from bfre_sat.model.t_norms.interface import TAME_ERROR
from bfre_sat.results.records import terms_at
from bfre_sat.solver.certify.residual import residual


def allowances(system: System, x: Numbers) -> tuple[Fraction, Fraction]:
    """How far x may miss a row, and how far a bound or, for each unit of its size, a constraint.

    The second is only for the rounding of a point in long decimals.
    """
    rounding = TIE if not system.exact and x.looks_computed() else Fraction(0)
    return TIE if system.computed else rounding, rounding


def rounded_solution(
    system: System,
    x: Ratios,
    constraints: Sequence[SideConstraint] = (),
    missed: float = float(TIE),
) -> tuple[float, ...]:
    """The floats nearest to a solution, or the next ones where `evaluate` would refuse those.

    x misses its rows by at most `missed`. A small value saves time.
    """
    nearest = Numbers(x.floats)
    of_rows, rounding = allowances(system, nearest)
    if rounding and system.t_norm.is_tame and missed + TAME_ERROR < TIE:
        return tuple(x.floats.tolist())
    side = (point := nearest.ratios()).compare(x)
    if not side.any() or (rounding and residual(system, point) <= of_rows):
        return tuple(x.floats.tolist())
    beyond, harms = (
        np.nextafter(x.floats, x.floats - side),
        _harmful(system, constraints, x, nearest),
    )
    still_harms = _harmful(system, constraints, x, Numbers(np.where(harms, beyond, x.floats)))
    # If neither float will do, a long decimal at least shows that it was rounded.
    is_better = harms & ~(still_harms & _is_long(x.floats))
    return tuple(np.where(is_better, beyond, x.floats).tolist())


def falls_between_floats(system: System, x: Numbers, rows: Ints) -> bool:
    """Whether x misses these rows only because T is so steep that no float meets them.

    Each row's range must be crossed between x's long decimals and the floats next to them. If those
    floats solve the rows, x is merely on the wrong side.
    """
    if system.t_norm.is_tame or x.special or not allowances(system, x)[1]:
        return False
    missed, is_long, floats = system.with_rows(rows), _is_long(x.floats), x.floats.copy()
    is_over, reaches, row, col = _standing_of_terms(missed, x.ratios(), TIE)
    is_reached = any_by(row, reaches, len(rows))
    is_short, stays_over = ~is_reached, is_over
    for end in (0, 1):
        step = np.where(is_long, np.nextafter(x.floats, end), x.floats)
        is_still_over, now_reaches, *_ = _standing_of_terms(missed, Numbers(step).ratios(), TIE)
        helped = col[(is_over & ~is_still_over) | (is_short[row] & now_reaches)]
        floats[helped] = step[helped]
        stays_over = stays_over & is_still_over
        is_reached = is_reached | any_by(row, now_reaches, len(rows))
    is_crossed = not stays_over.any() and is_reached.all()
    return bool(is_crossed and residual(system, Numbers(floats).ratios()) > TIE)


def _is_long(floats: Floats) -> Bools:
    return np.array([float(f"{v:.{TYPED_DIGITS}g}") != v for v in floats.tolist()], dtype=np.bool_)


def _standing_of_terms(
    system: System, x: Ratios, allowed: Fraction
) -> tuple[Bools, Bools, Ints, Ints]:
    """Which terms exceed their rows' ranges, which reach them, and their rows and columns."""
    (terms, row, col), (low, high) = terms_at(system, x), system.levels
    over, short = (
        one.compare(Ratios.number(allowed)) for one in (terms - high[row], low[row] - terms)
    )
    return over > 0, short <= 0, row, col


def _harmful(
    system: System, constraints: Sequence[SideConstraint], x: Ratios, rounded: Numbers
) -> Bools:
    """The variables whose rounding helps to miss a row, a bound or a constraint."""
    point = rounded.ratios()
    of_rows, rounding = allowances(system, rounded)
    side, slack, (lower, upper) = point.compare(x), Ratios.number(rounding), system.box
    harms = np.asarray((point.compare(lower - slack) < 0) | (point.compare(upper + slack) > 0))

    is_over, reaches, row, col = _standing_of_terms(system, point, of_rows)
    reached = _standing_of_terms(system, x, of_rows)[1]
    harms[col[is_over | (reached & ~any_by(row, reaches, system.n_rows)[row])]] = True

    values = point.fractions() if constraints else ()
    for one in constraints:
        if one.shortfall(values) > rounding * one.size:
            outward = 1 if one.upper is not None and one.level(values) > one.upper else -1
            for j, a in zip(one.variables, one.coefficients, strict=True):
                harms[j] |= side[j] == (outward if a > 0 else -outward)
    return np.asarray(harms & (side != 0))
