"""`bfre-sat explain`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import options
from bfre_sat.cli.commands.solve import EXIT_STATUS
from bfre_sat.methods import METHODS

POSITION = 4
SUMMARY = "Show the paper's Algorithm 4.1 on the problem, step by step."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--format", choices=("text", "markdown", "latex", "json"), default="text")
    parser.add_argument(
        "--json", dest="format", action="store_const", const="json", help="--format json"
    )
    parser.add_argument("--method", choices=METHODS, default="auto", help="for Step 7")
    options.add_time_limit(parser)
    parser.add_argument("--no-presolve", dest="presolve", action="store_false", help="skip Step 5")


def run(arguments: Namespace) -> int:
    from bfre_sat.explaining.latex_style import as_latex
    from bfre_sat.explaining.narrative import narrative
    from bfre_sat.explaining.plain_styles import as_markdown, as_text
    from bfre_sat.explaining.record import record_of
    from bfre_sat.reporting import as_json

    problem = options.read_problem(arguments)
    record = record_of(problem, arguments.method, arguments.time_limit, arguments.presolve)
    if arguments.format == "json":
        print(as_json(record))
    else:
        style = {"text": as_text, "markdown": as_markdown, "latex": as_latex}[arguments.format]
        print(style(narrative(record, problem.system.labels)))
    return EXIT_STATUS[record.result.status]
