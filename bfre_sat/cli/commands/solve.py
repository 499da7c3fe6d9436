"""`bfre-sat solve`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import options, status
from bfre_sat.errors import Interrupted
from bfre_sat.methods import METHODS

POSITION = 1
SUMMARY = "Find the best solution."
EXIT_STATUS = {
    "optimal": status.ANSWERED,
    "infeasible": status.INCONSISTENT,
    "feasible": status.STOPPED_AT_LIMIT,
    "unknown": status.STOPPED_AT_LIMIT,
}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", help="(default: auto)")
    options.add_time_limit(parser)
    parser.add_argument(
        "--gap", type=float, default=1e-9, help="relative to the objective's size (default: 1e-9)"
    )
    parser.add_argument(
        "--no-presolve", dest="presolve", action="store_false", help="skip the reductions"
    )
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="threads (default: 1)")
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.reporting import as_json, result_text
    from bfre_sat.solving import solve

    problem = options.read_problem(arguments)
    try:
        result = solve(
            problem,
            method=arguments.method,
            time_limit=arguments.time_limit,
            gap=arguments.gap,
            presolve=arguments.presolve,
            workers=arguments.workers,
        )
        code = EXIT_STATUS[result.status]
    except Interrupted as interruption:
        result, code = interruption.result, status.INTERRUPTED
    print(as_json(result) if arguments.json else result_text(result))
    return code
