"""`bfre-sat boxes`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING

import bfre_sat
from bfre_sat.base.errors import InputError
from bfre_sat.cli import exit_status, options
from bfre_sat.cli.progress_line import live_line

if TYPE_CHECKING:
    from bfre_sat.cli.report import Report

POSITION = 3
SUMMARY = "List the solution set: its boxes, its extreme points or the variables' ranges."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    instead = parser.add_argument_group("instead of boxes").add_mutually_exclusive_group()
    instead.add_argument("--minimal", action="store_true", help="the minimal solutions")
    instead.add_argument("--maximal", action="store_true", help="the maximal solutions")
    instead.add_argument("--ranges", action="store_true", help="each variable's true range")
    options.add_limit(parser)
    options.add_time_limit(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.analysis.solution_set.cover import boxes
    from bfre_sat.analysis.solution_set.extremes import maximal_solutions, minimal_solutions
    from bfre_sat.results.display.sets import box_text, point_text

    if arguments.ranges and arguments.limit is not None:
        raise InputError("--ranges gives one answer, so it takes no --limit")
    report = options.start_report(arguments)
    if arguments.ranges:
        return _print_ranges(report)
    if arguments.minimal or arguments.maximal:
        kind = "minimal" if arguments.minimal else "maximal"
        search = minimal_solutions if arguments.minimal else maximal_solutions
        points = search(report.problem, time_limit=report.time_left)
        return report.print_listing(kind, f"{kind} solution", points, point_text, arguments.limit)
    found = boxes(report.problem, time_limit=report.time_left)
    return report.print_listing("boxes", "box", found, box_text, arguments.limit)


def _print_ranges(report: Report) -> int:
    from bfre_sat.formula import build_formula
    from bfre_sat.results.display.sets import ranges_text
    from bfre_sat.results.display.summary import VERDICTS

    ranges, consistent = None, None
    with suppress(TimeoutError), live_line("finding the ranges"):
        ranges = bfre_sat.variable_ranges(report.problem, time_limit=report.time_left)
        consistent = ranges is not None
    report.facts = {"status": VERDICTS[consistent]} | report.facts
    report.data |= {"ranges": ranges, "complete": consistent is not None}
    if consistent is False:
        report.suggest_remedies()
    report.print()
    if ranges and not report.is_json:
        formula = build_formula(report.problem.system)
        bounds = bfre_sat.Box(lower=formula.lower.fractions(), upper=formula.upper.fractions())
        print(f"\n{ranges_text(ranges, bounds, report.labels)}")
    return exit_status.OF_VERDICT[consistent]
