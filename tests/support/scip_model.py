"""SCIP on a model that is written from the definition: no formula, and no thresholds.

No term may exceed its row's level, and a binary for each term says that it reaches the level.
"""

from pyscipopt import Model, quicksum

from tests.support.definition import Definition


def _excess(composition, a, u, level):
    """Linear in u, and of the sign of T(a, u) − level, for a level above 0."""
    name, _, parameter = composition.rstrip(")").partition("(")
    p = float(parameter or 1)
    if name == "hamacher":
        return a * u - level * (p + (1 - p) * (a + u - a * u))
    if name == "sugeno-weber":
        return (a + u - 1 + p * a * u) / (1 + p) - level
    return {"product": a * u, "lukasiewicz": a + u - 1}[name] - level


def scip_optimum(data, seconds=60):
    """The best value, or None if there is no solution."""
    given, model = Definition(data), Model()
    model.hideOutput()
    model.setParams({"numerics/feastol": 1e-8, "limits/time": seconds, "limits/absgap": 1e-6})
    x = [model.addVar(lb=float(lower), ub=float(upper)) for lower, upper in given.bounds]
    for plus, minus, (low, high) in zip(given.plus, given.minus, given.levels, strict=True):
        terms = [*zip(plus, x, strict=True), *zip(minus, (1 - v for v in x), strict=True)]
        reaching = []
        for a, u in ((float(a), u) for a, u in terms if a and a >= low):
            model.addCons(_excess(given.composition, a, u, float(high)) <= 0)
            reaching.append(model.addVar(vtype="B"))
            model.addCons(_excess(given.composition, a, u, float(low)) >= 10 * (reaching[-1] - 1))
        if low > 0:
            model.addCons(quicksum(reaching) >= 1)
    for row, lower, upper in given.constraints:
        total = quicksum(float(a) * v for a, v in zip(row, x, strict=True))
        if lower is not None:
            model.addCons(total >= float(lower))
        if upper is not None:
            model.addCons(total <= float(upper))
    value = quicksum(float(c) * v for c, v in zip(given.c, x, strict=True))
    for row, u in zip(given.q, x, strict=True):
        value += quicksum(float(q) / 2 * u * v for q, v in zip(row, x, strict=True) if q)
    z = model.addVar(lb=None, obj=1)
    model.addCons(given.sign * value <= z)
    model.optimize()
    if model.getStatus() == "timelimit":
        raise TimeoutError
    return None if model.getStatus() == "infeasible" else given.sign * model.getObjVal()
