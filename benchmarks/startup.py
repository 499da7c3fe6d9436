"""Whole-process times of the command after a fresh install of the last commit.

Each first run has an empty home folder, and no C compiler on its path.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from pathlib import Path

from bfre_sat import generate

ROOT = Path(__file__).resolve().parents[1]
INSTANCES = [(name, 30) for name in ("concave", "indefinite", "convex", "sparse", "separable")]
INSTANCES += [("linear", 100)]
REPEATS = 9


def timed(*command: object, env: Mapping[str, str] | None = None, expect: str = "") -> float:
    began = time.perf_counter()
    done = subprocess.run(list(map(str, command)), env=env, capture_output=True, text=True)
    if done.returncode or expect not in done.stdout:
        sys.exit(f"FAULT: {command}\n{done.stdout}{done.stderr}")
    return time.perf_counter() - began


def install(source: str, scratch: Path) -> Path:
    """The folder of the new environment's programs."""
    venv.create(scratch / "venv", with_pip=True)
    programs = scratch / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip, wanted = (programs / "python", "-m", "pip"), f"git+{ROOT.as_uri()}"
    if source == "wheel":
        seconds = timed(*pip, "wheel", "--no-deps", "--wheel-dir", scratch, wanted)
        print(f"Building the wheel, with the install of its build tools: {seconds:.0f} s")
        wanted = str(next(scratch.glob("*.whl")))
    print(f"Installing from the {source}: {timed(*pip, 'install', wanted):.0f} s")
    return programs


def measure(programs: Path, scratch: Path) -> None:
    def run(*arguments: object, expect: str = "optimal") -> float:
        with tempfile.TemporaryDirectory() as home:
            env = {"HOME": home, "USERPROFILE": home, "PATH": str(programs)}
            env |= {name: os.environ[name] for name in {"SYSTEMROOT"} & os.environ.keys()}
            return timed(programs / "bfre-sat", *arguments, env=env, expect=expect)

    print("\n| instance | first (s) | later (s) | the paper's example (s) | later ÷ example |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for name, n in INSTANCES:
        generate(name, n, seed=1).save(path := scratch / f"{name}.json")
        first, example = run("solve", path), ROOT / "examples/example_5_3.json"
        pairs = [(run("solve", path), run("solve", example)) for _ in range(REPEATS)]
        later, least = map(statistics.median, zip(*pairs, strict=True))
        print(f"| {name} {n} | {first:.2f} | {later:.2f} | {least:.2f} | {later / least:.2f} |")
    shutil.rmtree(next(programs.parent.rglob("machine_code")))
    print(f"\n`bfre-sat compile` with the code removed: {run('compile', expect=''):.0f} s\n")


def main(argv: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.startup", description=__doc__)
    parser.add_argument("--source", choices=["wheel", "git URL"], help="(default: both)")
    chosen = parser.parse_args(argv).source
    for source in [chosen] if chosen else ["wheel", "git URL"]:
        with tempfile.TemporaryDirectory() as scratch:
            measure(install(source, Path(scratch)), Path(scratch))


if __name__ == "__main__":
    main()
