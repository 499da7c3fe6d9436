"""`bfre-sat plot`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import exit_status, options, solve_options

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
    from bfre_sat.io.plot import kinds_for

    report = options.start_report(arguments)
    kinds_for(report.problem, arguments.kind, arguments.output)
    result = solve_options.search(report, arguments)
    report.draw(result, arguments.output, arguments.kind)
    # Without a picture, only the text can give the point.
    report.print(None if "picture" in report.facts else result.exact_x)
    return report.status(exit_status.OF_RESULT[result.status])
