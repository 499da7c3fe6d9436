"""`bfre-sat verify`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import TYPE_CHECKING

import bfre_sat
from bfre_sat.base.errors import InvalidCertificate
from bfre_sat.cli import exit_status, options

if TYPE_CHECKING:
    from fractions import Fraction

    from bfre_sat.checker import Verification

POSITION = 2.7
SUMMARY = "Check a certificate of solve --certificate, in exact arithmetic."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 the certificate holds, 1 it does not, 2 bad input."
    options.add_problem(parser)
    parser.add_argument("certificate", metavar="PATH", help="the certificate")
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    report = options.start_report(arguments)
    try:
        proved = bfre_sat.verify(report.problem, arguments.certificate)
    except InvalidCertificate as fault:
        facts = {"status": "the certificate does not hold", "fault": str(fault)}
        data = {"holds": False, "line": fault.line, "rule": fault.rule, "reason": fault.reason}
    else:
        from bfre_sat.io.answers.to_json import fields_of

        facts = _facts(proved, report.problem.objective.sense)
        data = {"holds": True} | fields_of(proved)
    report.facts, report.data = facts | report.facts, data | report.data
    report.print_with(())
    return exit_status.OF_VERDICT[bool(data["holds"])]


def _facts(proved: Verification, sense: str) -> dict[str, str]:
    """Rounding only weakens what is said to be proved."""
    from bfre_sat.model.labels import counted

    value, bound = proved.exact_objective, proved.exact_bound
    facts = {"status": f"the certificate holds ({counted(proved.lines, 'line')})"}
    if proved.literal:
        facts["covers"] = "the numbers taken literally, as with --exact, and not their ties"
    if bound is None:
        return facts | {"proves": "there is no solution"}
    outward = ROUND_CEILING if sense == "max" else ROUND_FLOOR
    shown = _number(bound, ROUND_HALF_EVEN if bound == value else outward)
    if value is None:
        return facts | {"bound": shown, "proves": "the bound; it has no point"}
    claim = "the point is optimal"
    if distance := abs(value - bound):
        claim = f"no solution is better by more than {_decimal(distance, 2, ROUND_CEILING)}"
        if value:
            claim += f", or {_decimal(100 * distance / abs(value), 2, ROUND_CEILING)}%"
    return facts | {"objective": _number(value, ROUND_HALF_EVEN), "bound": shown, "proves": claim}


def _number(value: Fraction, rounding: str) -> str:
    from bfre_sat.model.labels import LONGEST_FRACTION, number_text

    shows_fraction = max(abs(value.numerator), value.denominator) < LONGEST_FRACTION
    return number_text(value) if shows_fraction else _decimal(value, 11, rounding)


def _decimal(value: Fraction, digits: int, rounding: str) -> str:
    """A certificate's numbers may be beyond the range of floats."""
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    rounded = context.divide(value.numerator, value.denominator).normalize(context)
    return f"{float(rounded):.11g}" if abs(rounded.adjusted()) < 300 else f"{rounded:e}"
