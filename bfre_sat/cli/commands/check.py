"""`bfre-sat check`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import bfre_sat
from bfre_sat.base.errors import CertificationError
from bfre_sat.cli import exit_status, options, output_option
from bfre_sat.cli.progress_line import live_line

if TYPE_CHECKING:
    from bfre_sat.cli.report import Report

POSITION = 2
SUMMARY = "Decide whether the rows have a solution, and if not, why."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    group = parser.add_argument_group("if the system is inconsistent")
    group.add_argument("--why", action="store_true", help="name rows that conflict on their own")
    group.add_argument("--proof", metavar="DIR", help="write a CNF and its DRAT proof there")
    group.add_argument(
        "--repair", action="store_true", help="find the least tolerance and the fewest rows to drop"
    )
    options.add_time_limit(parser)
    options.add_json(parser)
    output_option.add_output(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.analysis.diagnosis.drat import proof_folder
    from bfre_sat.model.problem import refuse_side_constraints

    steps = {}
    if arguments.why:
        steps["conflict"] = _add_conflict
    if arguments.proof is not None:
        steps["proof"] = partial(_add_proof, proof_folder(arguments.proof))
    if arguments.repair:
        steps |= {"min_tolerance": _add_tolerance, "repair": _add_repair}

    report = options.start_report(arguments)
    output_option.require_usable_output(arguments, report.problem)
    if arguments.repair or arguments.proof is not None:
        refuse_side_constraints(report.problem, "--repair" if arguments.repair else "--proof")
    with live_line("looking for a solution"):
        verdict = bfre_sat.check(report.problem, time_limit=report.time_left)
    report.lead_with(verdict)
    report.data |= dict.fromkeys(steps)
    code = exit_status.OF_VERDICT[verdict.consistent]
    if verdict.consistent and "proof" in steps:
        report.facts["proof"] = "none written, since there is a solution"
    if verdict.consistent is False and not steps:
        report.suggest_remedies()
    for done, step in enumerate(steps.values() if verdict.consistent is False else ()):
        with report.keeping_the_answer():
            left = report.time_left
            if not step(report, None if left is None else left / (len(steps) - done)):
                code = exit_status.STOPPED_AT_LIMIT
    report.deliver(verdict, arguments.output)
    return report.status(code)


# Each step has its share of the time, and says whether it finished.


def _add_conflict(report: Report, time_limit: float | None) -> bool:
    from bfre_sat.analysis.diagnosis.conflict import conflict_of
    from bfre_sat.model.labels import constraints_text
    from bfre_sat.model.side_constraints import constraint_names
    from bfre_sat.solver.check import supervised

    with live_line("looking for a conflict"):
        found = report.data["conflict"] = report.found_by(
            lambda: supervised(conflict_of, report.problem, time_limit, keeps=bfre_sat.Conflict)
        )
    doubt = "" if found.minimal else f" ({report.why_stopped}, so some may be spare)"
    members = [report.labels.rows(found.rows)] if found.rows else []
    names = constraint_names(report.problem.side_constraints)
    members += [constraints_text(found.constraints, names)] if found.constraints else []
    members += [report.labels.bounds(found.bounds)] if found.bounds else []
    report.facts["conflict"] = ", with ".join(members) + doubt
    return found.minimal


def _add_proof(folder: Path, report: Report, time_limit: float | None) -> bool:
    try:
        with live_line("writing the proof"):
            paths = bfre_sat.write_proof(report.problem, folder, time_limit=time_limit)
    except TimeoutError:
        report.facts["proof"] = f"not found ({report.why_stopped})"
        return False
    if paths is None:
        raise CertificationError("the CNF of an inconsistent system has a model")
    report.data["proof"] = {"cnf": str(paths[0]), "drat": str(paths[1])}
    report.facts["proof"] = f"{paths[1]}, for {paths[0]}"
    return True


def _add_tolerance(report: Report, time_limit: float | None) -> bool:
    return report.add_least_tolerance(time_limit) is not None


def _add_repair(report: Report, time_limit: float | None) -> bool:
    from bfre_sat.analysis.diagnosis.repair import repair_of
    from bfre_sat.solver.check import supervised

    with live_line("finding the fewest rows to drop"):
        found = report.data["repair"] = report.found_by(
            lambda: supervised(repair_of, report.problem, time_limit, keeps=bfre_sat.Repair)
        )
    claim = "no fewer will do" if found.fewest else f"{report.why_stopped}, so fewer may do"
    report.facts["or drop"] = f"{report.labels.rows(found.rows)} ({claim})"
    return found.fewest
