"""Race bfre-sat against other solvers. Runs go to standard error, and Markdown tables to output."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from benchmarks import profiles, tables
from benchmarks.guests import YARDSTICK
from benchmarks.instances import SUITES, instances, whole_numbers
from benchmarks.journal import Journal
from benchmarks.race import race
from bfre_sat import InputError
from bfre_sat.base.deadline import non_negative
from bfre_sat.comparison.records import Rules, installed_peers

FAULT, BAD_INPUT, INTERRUPTED = 1, 2, 130
PICTURES = (".png", ".svg", ".pdf")


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "work",
        nargs="*",
        default=["small"],
        help=f"a suite ({', '.join(SUITES)}), FAMILY:SIZES such as convex:30,60, a file or a "
        "folder (default: small)",
    )
    parser.add_argument("--seeds", default="1-5", help="(default: 1-5)")
    parser.add_argument(
        "--solvers",
        default=",".join(["auto", *installed_peers()]),
        metavar="A,B",
        help="as for bfre-sat compare, or highs; ratios are to the first (default: %(default)s)",
    )
    parser.add_argument(
        "--yardstick",
        type=Path,
        metavar="FILE",
        help="also race this Python file, which is run: its solve(data) gives (proved, value, "
        "nodes, seconds)",
    )
    parser.add_argument("--time-limit", type=float, default=60, help="seconds (default: 60)")
    parser.add_argument("--gap", type=float, default=1e-9)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument(
        "--results",
        type=Path,
        default=Path("benchmark-results.jsonl"),
        help="written as runs end, and read to resume (default: %(default)s)",
    )
    parser.add_argument("--profile", type=Path, help="draw a performance profile in this file")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        return _run(arguments)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return INTERRUPTED


def _run(arguments: Namespace) -> int:
    if arguments.threads < 1:
        raise InputError(f"--threads is {arguments.threads}, but it must be at least 1")
    if arguments.profile and arguments.profile.suffix not in PICTURES:
        raise InputError(f"--profile must end in one of {', '.join(PICTURES)}")
    if arguments.profile and not find_spec("matplotlib"):
        raise InputError("--profile needs matplotlib: pip install '.[benchmarks]'")
    limit = non_negative(arguments.time_limit, "--time-limit")
    rules = Rules(limit, non_negative(arguments.gap, "--gap"), arguments.threads)
    solvers = list(dict.fromkeys(arguments.solvers.split(",")))
    if yardstick := arguments.yardstick:
        if yardstick.suffix != ".py" or not yardstick.is_file():
            raise InputError(f"--yardstick is {str(yardstick)!r}, but it must be a Python file")
        solvers.append(f"{YARDSTICK}:{yardstick.resolve()}")
    work = instances(arguments.work, whole_numbers(arguments.seeds))
    heats = []
    for heat in race(work, solvers, rules, Journal(arguments.results, rules)):
        heats.append(heat)
        for fault in heat.faults:
            print(f"FAULT: {heat.instance.name}: {fault}", file=sys.stderr)
    print(tables.report(heats, solvers, rules))
    faulty = [heat.instance.name for heat in heats if heat.faults]
    if faulty:
        print(f"\n**FAULT: answers disagree or runs failed on {', '.join(faulty)}.**")
    if arguments.profile:
        profiles.draw(heats, solvers, arguments.profile)
    return FAULT if faulty else 0


if __name__ == "__main__":
    sys.exit(main())
