import pytest

from bfre_sat import InputError, check, generate
from bfre_sat.model.generators import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [3, 25])
def test_every_family_is_consistent(family, n):
    problem = generate(family, n, seed=4)
    assert (problem.n_variables, check(problem).consistent) == (n, True)


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        (("cubic", 5), "family"),
        (("linear", 2), "n"),
        (("linear", 5.0), "n"),
        (("linear", 5, -1), "seed"),
    ],
)
def test_bad_arguments_are_named(arguments, field):
    with pytest.raises(InputError, match=f"^{field} is"):
        generate(*arguments)
