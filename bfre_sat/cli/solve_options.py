"""The options and the call of `solve`, for the commands that optimise."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from bfre_sat.cli import options
from bfre_sat.cli.progress_line import live_line
from bfre_sat.methods import METHODS
from bfre_sat.results import Result

if TYPE_CHECKING:
    from bfre_sat.analysis.prove import Prover
    from bfre_sat.cli.report import Report


def add_search(parser: ArgumentParser) -> None:
    options.add_time_limit(parser)
    group = parser.add_argument_group("the search")
    group.add_argument("--method", choices=METHODS, default="auto", help="(default: auto)")
    group.add_argument(
        "--gap",
        type=float,
        default=1e-9,
        help="how far from the best a point may be: 0.01 is within 1%% (default: 1e-9)",
    )
    group.add_argument(
        "--no-presolve", dest="presolve", action="store_false", help="skip the reductions"
    )
    group.add_argument("--workers", type=int, default=1, metavar="N", help="threads (default: 1)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="search on this Dask cluster")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="save the search there, and resume it from there"
    )


def search(report: Report, arguments: Namespace, prover: Prover | None = None) -> Result:
    """Solve and put the result in the report, even after Ctrl-C or with no certificate written."""
    from bfre_sat.comparison.dask_client import scheduler_executor
    from bfre_sat.solver.solve import solve

    with ExitStack() as opened:
        executor = opened.enter_context(scheduler_executor(arguments.scheduler))
        progress = opened.enter_context(live_line("looking for a solution"))
        result = report.found_by(
            lambda: solve(
                report.problem,
                method=arguments.method,
                time_limit=report.time_left if prover is None else prover.time_for_solve,
                gap=arguments.gap,
                presolve=arguments.presolve,
                workers=arguments.workers,
                executor=executor,
                checkpoint=arguments.checkpoint,
                progress=progress,
            )
        )
        with report.keeping_the_answer():
            opened.close()
    if prover is not None:
        with report.keeping_the_answer(), live_line("writing the certificate"):
            result = report.found_by(partial(prover.run, result, report.is_interrupted))
    report.lead_with(result)
    if result.status == "infeasible":
        report.suggest_remedies()
    return result
