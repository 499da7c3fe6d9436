import itertools
import json
import random
from fractions import Fraction

import pandas as pd
import pytest

from bfre_sat import InputError, evaluate, interval_problem, load
from bfre_sat.cli.main import main
from tests.support.definition import t_value

GRID = [Fraction(k, 4) for k in range(5)]
DATA = {"a_plus": ([[0.5, 0.2]], [[0.8, 0.2]]), "a_minus": None, "b": ([0.3], [0.4])}


@pytest.mark.parametrize("solutions", ["united", "tolerable", "controllable", "type-2"])
def test_each_kind_is_what_its_quantifiers_say(solutions):
    """A row's levels over all matrices are the range between those of the corner matrices."""
    rng, seen = random.Random(solutions), set()
    for composition in ["product", "min", "einstein"] * 4:
        entries = [sorted(rng.choices(GRID, k=2)) for _ in range(4)]
        low, high = sorted(rng.choices(GRID, k=2))
        plus, minus = (
            [[[pair[end] for pair in some]] for end in (0, 1)]
            for some in (entries[:2], entries[2:])
        )
        problem = interval_problem(
            plus, minus, ([low], [high]), solutions=solutions, composition=composition
        )
        for x in itertools.product(GRID[::2], repeat=2):
            at = [*x, 1 - x[0], 1 - x[1]]
            levels = [
                max(t_value(composition, a, u) for a, u in zip(corner, at, strict=True))
                for corner in itertools.product(*entries)
            ]
            holds = {
                "united": max(low, min(levels)) <= min(high, max(levels)),
                "tolerable": all(low <= level <= high for level in levels),
                "controllable": all(min(levels) <= b <= max(levels) for b in (low, high)),
                "type-2": (min(levels), max(levels)) == (low, high),
            }[solutions]
            assert evaluate(problem, x).feasible == holds
            seen.add(holds)
    assert seen == {True, False}


def test_labels_are_matched_and_other_arguments_kept():
    lower = pd.DataFrame([[0.5, 0.2]], index=["North"], columns=["tea", "oil"])
    upper = pd.DataFrame([[0.3, 0.8]], index=["North"], columns=["oil", "tea"])
    more = {"objective": "tea", "bounds": {"oil": (0, 0.5)}, "constraints": "tea >= oil"}
    problem = interval_problem((lower, upper), None, DATA["b"], solutions="united", **more)
    assert problem.a_plus.tolist() == [[0.5, 0.2], [0.8, 0.3]]
    assert problem.row_names == ("North (lower)", "North (upper)")
    assert problem == problem.replace(**more)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a_plus": ([[0.5, 0.2]], [[0.8, 0]])}, "row 1 for x2 has the lower end 0.2"),
        ({"b": ([0.5], [0.4])}, "b in row 1 has the lower end 0.5"),
        ({"b": ([0.3], [1.4])}, "among the upper ends"),
        ({"b": [0.3]}, "pair"),
        ({"a_plus": ([[0.5, 0.2]], [[0.8]])}, "same shape"),
        ({"solutions": "weak"}, "'tolerable'"),
        ({"relation": "<="}, "no relation"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        interval_problem(**DATA | {"solutions": "united"} | change)


def test_in_a_file(tmp_path, capsys):
    path = tmp_path / "p.json"
    content = DATA | {"b": {"lower": [0.3], "upper": [0.4]}}
    path.write_text(json.dumps(content))
    with pytest.raises(InputError, match="needs the key solutions"):
        load(path)
    path.write_text(json.dumps(content | {"solutions": "united"}))
    assert load(path) == interval_problem(**DATA, solutions="united")
    # 0.5·x1 ≥ 0.3 and 0.8·x1 ≤ 0.4 cannot both hold.
    assert main(["check", str(path), "--solutions", "tolerable"]) == 1
    assert "row 1 (lower)" in capsys.readouterr().out
    load(path).save(tmp_path / "saved.json")
    assert load(tmp_path / "saved.json") == load(path)
