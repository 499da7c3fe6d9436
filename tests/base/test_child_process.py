from contextlib import closing

import pytest

from bfre_sat.base.child_process import DEATHS, Child

ECHO = """
import sys
from bfre_sat.base.child_process import Parent
parent = Parent()
requests = parent.listen(last_act=lambda: parent.reply("goodbye"))
while True:
    print("noise", flush=True)
    parent.reply((requests.get(), sys.stdin.read()))
"""


def test_messages_pass_whole_and_apart_from_the_standard_streams():
    with closing(Child(ECHO)) as child:
        for message in (bytes(3_000_000), "short"):
            assert child.ask(message) == (message, "")
        child.hang_up()
        assert child.receive() == "goodbye"
        with pytest.raises(DEATHS):
            child.receive()


def test_a_child_that_dies_before_it_reads_is_reported():
    with closing(Child("raise SystemExit('no luck')")) as child:
        with pytest.raises(DEATHS):
            child.ask(bytes(3_000_000))
        assert child.cause_of_death() == "its process ended with status 1: no luck"
