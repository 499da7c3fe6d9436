"""Every solver on every instance, one run at a time, with each answer checked."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from benchmarks.guests import label
from benchmarks.instances import Instance
from benchmarks.journal import Journal
from benchmarks.timing import Timer
from bfre_sat.comparison.agreement import disagreements
from bfre_sat.comparison.records import Rules, Run

# Known optima are printed to six decimals or to nine digits.
KNOWN_DECIMALS, KNOWN_DIGITS = 1e-6, 1e-8


@dataclass(frozen=True)
class Heat:
    """One instance's runs, by solver."""

    instance: Instance
    runs: dict[str, Run]
    best: float | None  # the known optimum, or else the best value in the results file
    faults: list[str]


def race(
    instances: Sequence[Instance], solvers: Sequence[str], rules: Rules, journal: Journal
) -> Iterator[Heat]:
    with contextlib.ExitStack() as stack:
        timers = {
            solver: stack.enter_context(contextlib.closing(Timer(solver, rules)))
            for solver in solvers
        }
        for instance in instances:
            problem, runs = instance.load(), {}
            for solver, timer in timers.items():
                run = journal.find(instance.name, solver)
                if run is None or run.status == "failed":
                    run = timer.measure(problem, instance.kind)
                    journal.add(instance.name, solver, run)
                    print(_line(instance, solver, run), file=sys.stderr)
                runs[solver] = run
            yield _judged(instance, runs, problem.objective.sign, journal.values(instance.name))


def _judged(instance: Instance, runs: dict[str, Run], sign: int, seen: list[float]) -> Heat:
    answer, claims = instance.answer, dict(runs)
    best = min(seen, key=lambda value: sign * value, default=None)
    if isinstance(answer, str):
        known = Run("infeasible") if answer == "UNSAT" else Run("feasible", value=0.0)
        claims["the known answer"] = known
    elif answer is not None:
        best, doubt = answer, sign * max(KNOWN_DECIMALS, KNOWN_DIGITS * abs(answer))
        claims["the known answer"] = Run("optimal", answer + doubt, answer - doubt)
    failures = [
        f"{name} failed: {run.note}" for name, run in runs.items() if run.status == "failed"
    ]
    return Heat(instance, runs, best, disagreements(claims, sign) + failures)


def _line(instance: Instance, solver: str, run: Run) -> str:
    facts = (
        ("{:.4f} s", run.seconds),
        ("value {:.10g}", run.value),
        ("bound {:.10g}", None if run.is_proved else run.bound),
        ("{:,} nodes", run.nodes),
        ("{:.0f} MB", run.megabytes),
        ("{}", run.note or None),
    )
    details = ", ".join(form.format(fact) for form, fact in facts if fact is not None)
    return f"{instance.name:<24} {label(solver):<16} {run.status:<10} {details}"
