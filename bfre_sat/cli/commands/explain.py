"""`bfre-sat explain`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import exit_status, options
from bfre_sat.cli.progress_line import live_line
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
    from bfre_sat.analysis.explain import page_of
    from bfre_sat.analysis.explain.trace import record_of
    from bfre_sat.cli.report import names_of
    from bfre_sat.io.answers.to_json import as_json, fields_of
    from bfre_sat.results.display.latex import as_latex
    from bfre_sat.results.display.text import as_markdown, as_text

    report = options.start_report(arguments)
    report.say_tolerance()
    problem = report.problem
    with live_line("solving"):
        record = report.found_by(
            lambda: record_of(problem, arguments.method, report.time_left, arguments.presolve)
        )
    if arguments.format == "json":
        print(as_json(fields_of(record) | report.data | names_of(problem)))
    else:
        style = {"text": as_text, "markdown": as_markdown, "latex": as_latex}[arguments.format]
        print(style(page_of(record, problem)))
    return report.status(exit_status.OF_RESULT[record.result.status])
