"""The line that opens every printed answer, so that a misread problem shows at once."""

from bfre_sat.model.labels import counted
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import Problem


def outline(problem: Problem) -> str:
    """Such as "6 rows, 4 variables, max-product, quadratic objective to minimise"."""
    sizes = [counted(problem.n_rows, "row"), counted(problem.n_variables, "variable")]
    if (bounds := problem.system.bounds) is not None:
        sizes[1] += f" ({bounds.is_binding.sum():,} bounded)"
    if problem.side_constraints:
        sizes.append(counted(len(problem.side_constraints), "side constraint"))
    return ", ".join([*sizes, f"max-{problem.system.composition}", _aim(problem.objective)])


def _aim(objective: Objective) -> str:
    if isinstance(objective, NonlinearObjective):
        return f"nonlinear objective to {objective.sense}imise"
    form = objective.minimised
    if form.is_zero:
        return "no objective but a constant" if objective.constant else "no objective"
    return f"{'quadratic' if len(form.row) else 'linear'} objective to {objective.sense}imise"
