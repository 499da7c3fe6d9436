"""`bfre-sat sensitivity`."""

import math
from argparse import ArgumentParser, Namespace
from typing import Any

import bfre_sat
from bfre_sat.cli import exit_status, options
from bfre_sat.cli.progress_line import live_line

POSITION = 3.2
SUMMARY = "Give the optimum without each row, and how far each cost can move."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--plot", metavar="PICTURE", help="also draw it, as .png, .svg or .pdf")
    options.add_time_limit(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.io.answers.to_json import fields_of
    from bfre_sat.io.plot import require_drawable
    from bfre_sat.results.display.sensitivity import sensitivity_facts, sensitivity_tables

    report = options.start_report(arguments)
    if arguments.plot is not None:
        require_drawable(arguments.plot)
    try:
        with live_line("solving, and then varying the data"):
            found = bfre_sat.sensitivity(report.problem, time_limit=report.time_left)
    except bfre_sat.Interrupted as interruption:
        if interruption.sensitivity is None:
            raise
        found, report.is_interrupted = interruption.sensitivity, True
    report.facts = sensitivity_facts(found) | report.facts
    report.data = fields_of(found.result) | report.data
    report.data |= {key: list(map(_finite, records)) for key, records in found.items()}
    report.data |= {"complete": found.complete, "searches": found.searches}
    if found.result.status == "infeasible":
        report.suggest_remedies()
    if arguments.plot is not None:
        report.draw(found, arguments.plot)
    report.print_with(sensitivity_tables(found, "--json lists them all"))
    status = found.result.status if found.complete else "unknown"
    return report.status(exit_status.OF_RESULT[status])


def _finite(record: dict[str, Any]) -> dict[str, Any]:
    """JSON has no infinity."""
    return {key: None if item in (math.inf, -math.inf) else item for key, item in record.items()}
