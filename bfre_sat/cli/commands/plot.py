"""`bfre-sat plot`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import options, solve_options
from bfre_sat.cli.progress_line import live_line

POSITION = 3.5
SUMMARY = "Solve the problem and draw the answer, as PNG, SVG or PDF."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument(
        "--output", "-o", required=True, metavar="PICTURE", help="a .png, .svg or .pdf to write"
    )
    parser.add_argument(
        "--kind",
        metavar="{bounds,rows,plane}",
        help="one panel alone; plane needs two variables (default: all that apply)",
    )
    solve_options.add_search(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.io.plot import kinds_for, plot

    report = options.start_report(arguments)
    kinds_for(report.problem, arguments.kind, arguments.output)
    result, code = solve_options.search(report, arguments)
    try:
        with live_line("drawing"):
            plot(report.problem, result, arguments.output, kind=arguments.kind)
        report.facts["picture"] = arguments.output
    finally:
        report.print()
    return code
