"""`bfre-sat compare`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from bfre_sat.base.errors import InputError
from bfre_sat.cli import exit_status, options
from bfre_sat.cli.progress_line import awaited

if TYPE_CHECKING:
    from bfre_sat.comparison.records import Entrant, Rules, Run

POSITION = 7
SUMMARY = "Run methods and outside solvers side by side."
DISAGREED, RUN_FAILED = 4, 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        f"Exit status: 0 all answers agree, 3 a file has no proved answer, {DISAGREED} answers "
        f"disagree, {RUN_FAILED} a run crashed or hung."
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="the problems")
    options.add_overrides(parser)
    parser.add_argument(
        "--methods",
        "--method",
        action="append",
        metavar="A,B",
        help="methods, each perhaps with :no-presolve, and scip or gurobi, each perhaps with "
        ":tightened or :paper (default: every method and every installed solver)",
    )
    parser.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="a run (default: 60)"
    )
    parser.add_argument("--gap", type=float, default=1e-9, help="as for solve (default: 1e-9)")
    parser.add_argument("--no-presolve", action="store_true", help="for all of our methods")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="threads a run")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="share the runs out on Dask")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")
    parser.add_argument(
        "--json", dest="format", action="store_const", const="json", help="--format json"
    )


def run(arguments: Namespace) -> int:
    from bfre_sat.comparison.agreement import disagreements
    from bfre_sat.comparison.dask_client import scheduler_executor
    from bfre_sat.comparison.run_all import run_all
    from bfre_sat.comparison.tables import SHEETS

    entrants, rules = _entrants(arguments), _rules(arguments)
    # A bad file is reported before any time is spent.
    problems = {path: options.read_problem(arguments, path) for path in arguments.files}
    sheet = SHEETS[arguments.format](list(problems), list(map(str, entrants)))
    runs: dict[str, dict[str, Run]] = {path: {} for path in problems}
    try:
        with scheduler_executor(arguments.scheduler) as executor:
            named = [(path, entrant) for path in problems for entrant in entrants]
            results = run_all([(problems[path], one) for path, one in named], rules, executor)
            for (path, entrant), result in zip(named, awaited(results, "running"), strict=True):
                runs[path][str(entrant)] = result
                sheet.add(path, str(entrant), result)
    finally:
        conflicts = [
            f"{path}: {conflict}"
            for path, problem in problems.items()
            for conflict in disagreements(runs[path], problem.objective.sign)
        ]
        sheet.finish(conflicts)
        for conflict in conflicts:
            print(f"bfre-sat: DISAGREEMENT: {conflict}", file=sys.stderr)
    return DISAGREED if conflicts else _status([list(file.values()) for file in runs.values()])


def _status(files: list[list[Run]]) -> int:
    if any(run.status == "failed" for runs in files for run in runs):
        return RUN_FAILED
    is_settled = all(any(run.is_proved for run in runs) for runs in files)
    return exit_status.ANSWERED if is_settled else exit_status.STOPPED_AT_LIMIT


def _entrants(arguments: Namespace) -> list[Entrant]:
    from bfre_sat.comparison.records import NO_PRESOLVE, Entrant, entrants_named, installed_peers
    from bfre_sat.methods import METHODS

    names = ",".join(arguments.methods or [*METHODS, *installed_peers()]).split(",")
    named = [entrant for name in names for entrant in entrants_named(name.strip())]
    if arguments.no_presolve:
        named = [one if one.is_peer else Entrant(one.solver, NO_PRESOLVE) for one in named]
    return list(dict.fromkeys(named))


def _rules(arguments: Namespace) -> Rules:
    from bfre_sat.base.deadline import non_negative
    from bfre_sat.comparison.records import Rules

    if arguments.workers < 1:
        raise InputError(f"workers is {arguments.workers}, but it must be a whole number from 1")
    time_limit = non_negative(arguments.time_limit, "time_limit")
    return Rules(time_limit, non_negative(arguments.gap, "gap"), arguments.workers)
