"""Any objective on a small system: a grid over every box of solutions, from the definition."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import numpy as np

from bfre_sat.solver.nonlinear import scip_model
from tests.support.definition import Definition, random_data

FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "abs", "pi")}
FUNCTIONS |= {"max": lambda *a: reduce(np.maximum, a), "min": lambda *a: reduce(np.minimum, a)}
TERMS = (
    *("{a}*{x}", "{a}*({x} - 0.{p})**2", "{a}*exp({b}*{x})", "{a}*sqrt({x})", "{a}*sqrt(1 - {x})"),
    *("{a}*log({x} + 0.{p})", "{a}*sin({p}*{x})", "cos({a}*{x}) + {x}", "{a}*abs({x} - 0.{p})"),
    *("{a}/({x} + 0.{p})", "({x} - 0.{p})**3*{a}", "{a}*{x}**1.5 - {x}", "{p}**({b}*{x})"),
    *("max({a}*{x}, {b}*(1 - {x}))", "{x}*exp({a}*{x})", "min({x}, 0.{p})*{a}"),
)
FACTORS = ("{x}**0.{p}", "({x} + 0.{p})**({b}/2)", "(2 - {x})", "(1.5 + sin({a}*{x}))", "{x}**3")
# SCIP crashes once a process has run it in some dozens of threads, and each solve has its own.
SCIP_THREAD = ThreadPoolExecutor(1)
KINDS = ("sum", "extreme", "product", "ratio", "shell", "general")


def values(text, x):
    """Python's own reading of the text. The first axis of x runs over the variables."""
    with np.errstate(all="ignore"):
        return eval(
            text.replace("^", "**"),
            FUNCTIONS | {f"x{j + 1}": np.float64(v) for j, v in enumerate(x)},
        )


def random_text(rng, kind, n):
    names = [f"x{j + 1}" for j in range(n)]

    def filled(forms, x=None):
        a, b = rng.choice([-7, -3, -1, 2, 5]), rng.choice([-3, -1, 1, 2])
        return rng.choice(forms).format(
            a=f"({a})", b=f"({b})", p=rng.randint(1, 9), x=x or rng.choice(names)
        )

    def quadratic(degree=2):
        products = ("*".join(rng.choices(names, k=rng.randint(1, degree))) for _ in range(3))
        return " + ".join(f"({rng.randint(-3, 3)})*{product}" for product in products)

    if kind == "sum":
        return " + ".join([f"exp({names[0]})", *(filled(TERMS, x) for x in names), filled(TERMS)])
    if kind == "extreme":
        forms = [form for form in TERMS if "max" not in form and "min" not in form]
        return f"{rng.choice(['max', 'min'])}({', '.join(filled(forms, x) for x in names * 2)})"
    if kind == "product":
        return "*".join([rng.choice(["2", "-3"]), "exp(x1)", *(filled(FACTORS, x) for x in names)])
    if kind == "ratio":
        degree = rng.randint(1, 2)
        return f"({quadratic(degree)} + 1)/({rng.choice([11, -11])} + x1/2 + {quadratic(degree)})"
    if kind == "shell":
        shell = rng.choice(
            ["exp({})", "1 - log({})", "pi*sqrt({})", "1/({})", "({})**3", "0.5**({})"]
        )
        return shell.format(f"10 + x1/2 + {quadratic()}")
    inner = f"(x1*{names[-1]}/2 + {rng.choice(names)}/3)"
    return f"{filled(TERMS, inner)} + ({filled(TERMS)})*({filled(TERMS)}) + exp(x1*{names[-1]})"


def random_case(seed, kind, composition, n_constraints=0):
    data = random_data(seed, composition, n_constraints)
    text = random_text(random.Random(f"{seed}{kind}"), kind, len(data["c"]))
    return {key: value for key, value in data.items() if key not in ("c", "Q")}, text


def best_on_grid(data, text, steps=13):
    """The value of some solution, and as a rule nearly the best. None if the grid holds none."""
    reference, found = Definition(data), []
    sign = -1 if data.get("sense") == "max" else 1
    points = map(reference.breakpoints, range(reference.n))
    states = [[*zip(own, own, strict=True), *itertools.pairwise(own)] for own in points]
    for box in itertools.product(*states):
        if reference.residual([(low + high) / 2 for low, high in box]) > reference.noise:
            continue
        lower, upper = limits = np.array(box, dtype=float).T
        for _ in range(6):
            axes = map(np.unique, np.linspace(lower, upper, steps).T)
            x = np.array(np.meshgrid(*axes)).reshape(reference.n, -1)
            for row, low, high in reference.constraints:
                level = np.array(row, dtype=float) @ x
                low, high = (
                    -np.inf if low is None else float(low),
                    np.inf if high is None else float(high),
                )
                x = x[:, (level >= low) & (level <= high)]
            if not x.size:
                break
            found.append((z := sign * values(text, x)).min())
            reach = (upper - lower) / (steps - 1)
            lower, upper = (np.clip(x[:, z.argmin()] + step, *limits) for step in (-reach, reach))
    return sign * min(found) if found else None


def news_from_this_process(request, _control):
    """Spares each of many small runs the start of a process."""
    told = []
    SCIP_THREAD.submit(scip_model.run, request, told.append).result()
    return iter(told[-1:])
