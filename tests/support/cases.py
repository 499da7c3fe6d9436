"""The paper's examples and the small traps, with their exact answers."""

import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
ANSWERS = json.loads((ROOT / "tests/cases/answers.json").read_text())


def case_path(name):
    return EXAMPLES / name if name.startswith("example") else ROOT / "tests/cases" / name
