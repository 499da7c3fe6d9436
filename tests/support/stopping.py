"""Ending a search at a chosen moment, without timing it."""

import pytest

from bfre_sat import Interrupted, solve


def stopped_early(problem, after=0, **options):
    """The result of Ctrl-C, pressed once the search has passed this many nodes."""
    pressed = []

    def press(progress):
        if progress.nodes > after and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(problem, progress=press, **options)
    return caught.value.result
