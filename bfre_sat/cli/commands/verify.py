"""`bfre-sat verify`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import bfre_sat
from bfre_sat.base.errors import InvalidCertificate
from bfre_sat.cli import exit_status, options

if TYPE_CHECKING:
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

        facts, data = _facts(proved), {"holds": True} | fields_of(proved)
    report.facts, report.data = facts | report.facts, data | report.data
    report.print_with(())
    return exit_status.OF_VERDICT[bool(data["holds"])]


def _facts(proved: Verification) -> dict[str, str]:
    from bfre_sat.model.labels import counted, number_text
    from bfre_sat.results.optimality import percentage, relative_gap

    value, bound = proved.exact_objective, proved.exact_bound
    facts = {"status": f"the certificate holds ({counted(proved.lines, 'line')})"}
    if bound is None:
        return facts | {"proves": "there is no solution"}
    if value is None:
        return facts | {"bound": number_text(bound), "proves": "the bound; it has no point"}
    claim = "the point is optimal"
    if distance := abs(value - bound):
        share = percentage(relative_gap(value, distance))
        claim = f"no solution is better by more than {float(distance):.2g}"
        claim += f", or {share}" if value else ""
    return facts | {"objective": number_text(value), "bound": number_text(bound), "proves": claim}
