"""`bfre-sat compare`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from bfre_sat.cli import exit_status, options
from bfre_sat.cli.messages import say
from bfre_sat.cli.progress_line import awaited

if TYPE_CHECKING:
    from bfre_sat.comparison.records import Run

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
    from bfre_sat.comparison.compare import Race, entrants_of, rules_of
    from bfre_sat.comparison.dask_client import scheduler_executor
    from bfre_sat.comparison.tables import SHEETS

    entrants = entrants_of(arguments.methods, not arguments.no_presolve)
    rules = rules_of(arguments.time_limit, arguments.gap, arguments.workers)
    # A bad file is reported before any time is spent.
    problems, warnings = {}, []
    for path in arguments.files:
        report = options.start_report(arguments, path)
        report.say_tolerance()
        problems[path] = report.problem
        warnings += report.data.get("warnings", [])
    sheet = SHEETS[arguments.format](list(problems), list(map(str, entrants)))
    race = Race(problems, entrants)
    try:
        with scheduler_executor(arguments.scheduler) as executor:
            for path, method, result in awaited(race.run(rules, executor), "running"):
                sheet.add(path, method, result)
    finally:
        sheet.finish(conflicts := race.disagreements(), warnings)
        for conflict in conflicts:
            say(f"DISAGREEMENT: {conflict}")
    return DISAGREED if conflicts else _status([list(file.values()) for file in race.runs.values()])


def _status(files: list[list[Run]]) -> int:
    if any(run.status == "failed" for runs in files for run in runs):
        return RUN_FAILED
    is_settled = all(any(run.is_proved for run in runs) for runs in files)
    return exit_status.ANSWERED if is_settled else exit_status.STOPPED_AT_LIMIT
