"""Other people's solvers on an exported file. Each writes its own solution files.

A solver takes a list of models' paths. For each it gives the objective's value that it reports, or
None if it found no solution, and the files that it wrote.
"""

import json
import re
import shutil
import subprocess
import sys
import warnings
from functools import wraps
from pathlib import Path

import pytest

# highspy cannot share a process with OR-Tools. It writes each of its styles of solution file.
HIGHS = """
import json, sys, highspy
values = []
for path in sys.argv[1:]:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(option, value)
    assert highs.readModel(path) != highspy.HighsStatus.kError, path
    highs.run()
    for style in range(5):
        highs.writeSolution(f"{path}.highs{style}", style)
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values.append(highs.getObjectiveValue() if is_optimal else None)
print(json.dumps(values))
"""


def one_at_a_time(solver):
    return wraps(solver)(lambda paths: [solver(path) for path in paths])


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@one_at_a_time
def cbc(path):
    plain, full = Path(f"{path}.cbc"), Path(f"{path}.cbc_all")
    output_of(program("cbc"), path, "solve", "solu", plain, "printingOptions", "all", "solu", full)
    value = re.match(r"Optimal - objective value (\S+)", plain.read_text())
    return value and float(value[1]), [plain, full]


@one_at_a_time
def glpk(path):
    report, plain = Path(f"{path}.glpk_o"), Path(f"{path}.glpk_w")
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    output_of(program("glpsol"), form, path, "-o", report, "-w", plain)
    value = re.search(r"OPTIMAL\nObjective: +\w+ = (\S+)", report.read_text())
    return value and float(value[1]), [report, plain]


@one_at_a_time
def pulp(path):
    """It reads only MPS, and hands the model to CBC."""
    library, answer = pytest.importorskip("pulp"), Path(f"{path}.json")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        _, model = library.LpProblem.fromMPS(str(path))
        status = model.solve(library.COIN_CMD(path=program("cbc"), msg=False))
        model.toJson(str(answer))
    return model.objective.value() or 0 if status == library.LpStatusOptimal else None, [answer]


def highs(paths):
    if subprocess.run([sys.executable, "-c", "import highspy"], capture_output=True).returncode:
        pytest.skip("highspy is not installed")
    values = json.loads(output_of(sys.executable, "-c", HIGHS, *paths).splitlines()[-1])
    files = ([Path(f"{path}.highs{style}") for style in range(5)] for path in paths)
    # Of an infeasible linear program, one style is an empty file.
    return list(zip(values, ([f for f in some if f.stat().st_size] for some in files), strict=True))


@one_at_a_time
def scip(path):
    from pyscipopt import Model

    model, answer = Model(), Path(f"{path}.scip")
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/absgap", 1e-6)
    model.optimize()
    if not model.getNSols():
        # The library writes no file then. This line is what SCIP's own shell writes.
        answer.write_text(f"solution status: {model.getStatus()}")
        return None, [answer]
    model.writeBestSol(str(answer))
    return model.getObjVal(), [answer]


@one_at_a_time
def gurobi(path):
    gurobipy = pytest.importorskip("gurobipy")
    settings = {"OutputFlag": 0, "MIPGap": 0, "Threads": 1, "DualReductions": 0}
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        answers = [Path(f"{path}.gurobi.{kind}") for kind in ["json", "sol"][: 1 + model.SolCount]]
        for answer in answers:
            model.write(str(answer))
        return model.ObjVal if model.SolCount else None, answers
