"""Solve the paper's example or run the tests, from a fresh clone, with only Python and pip.

python3 quickstart.py example
python3 quickstart.py test [pytest's arguments]
python3 quickstart.py lint
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / os.environ.get("QUICKSTART_VENV", ".venv")
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Empty while an install is under way, and afterwards a record of what was installed.
STAMP = ENVIRONMENT / "quickstart.txt"
# Only an environment that this script made is ever emptied.
OURS = ENVIRONMENT / "made-by-quickstart"

LINTERS = [
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-m", "mypy"],
    # import-linter has no module to run.
    ["-c", "from importlinter.cli import lint_imports_command as lint; lint()", "--no-cache"],
]
# For each task, the extra that it needs and the arguments of each Python that it runs.
TASKS = {
    "example": ("", [["-m", "bfre_sat", "solve", "examples/example_5_3.json"]]),
    "test": ("test", [["-m", "pytest", "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]]),
    "lint": ("lint", LINTERS),
}


def works(*command):
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def pip_command():
    if works(PYTHON, "-m", "pip", "--version") or works(PYTHON, "-m", "ensurepip"):
        return [PYTHON, "-m", "pip"]
    # Debian ships ensurepip apart from Python.
    return [sys.executable, "-m", "pip", "--python", PYTHON]


def set_up(extra):
    recipe = f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text(encoding='utf-8')}\n"
    record = STAMP.read_text(encoding="utf-8") if STAMP.exists() else ""
    runs = works(PYTHON, "-c", "")
    installed = record[len(recipe) :].split() if runs and record.startswith(recipe) else []
    target = f".[{extra}]" if extra else "."
    if target in installed:
        return
    if not ENVIRONMENT.exists() or (OURS.exists() and not (runs and record)):
        venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt")
        OURS.touch()
    elif not runs:
        sys.exit(f"{ENVIRONMENT} has no working Python. Remove it and run this again.")
    print(f"Installing {target} into {ENVIRONMENT}: a minute or so", file=sys.stderr, flush=True)
    STAMP.write_text("")
    options = ["--quiet", "--no-input", "--disable-pip-version-check"]
    # pip would compile the search in silence, and install numba a second time to do it.
    settings = os.environ | {"HATCH_BUILD_NO_HOOKS": "1"}
    command = [*pip_command(), "install", *options, "--editable", target]
    if subprocess.call(command, cwd=ROOT, env=settings):
        sys.exit("The install failed. Run this again to start afresh.")
    STAMP.write_text(recipe + " ".join([*installed, ".", target]), encoding="utf-8")


def main(task="", *arguments):
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("bfre-sat needs Python 3.11 or later.")
    if task not in TASKS:
        sys.exit(__doc__)
    extra, commands = TASKS[task]
    set_up(extra)
    if task != "lint":
        print("Preparing the search: half a minute, the first time", file=sys.stderr, flush=True)
        subprocess.call([PYTHON, "-m", "bfre_sat", "compile"], cwd=ROOT, stdout=sys.stderr)
    for command in commands:
        if status := subprocess.call([PYTHON, *command, *arguments], cwd=ROOT):
            sys.exit(status)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
