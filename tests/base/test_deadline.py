import time

from bfre_sat.base.deadline import POLL_SECONDS, Control


def test_a_listener_that_interrupts_is_not_asked_again():
    """Its second KeyboardInterrupt would count as a second Ctrl-C, and lose the result."""
    control, calls = Control.starting_now(None), []

    def slow_to_stop():
        control.stop.wait()
        time.sleep(5 * POLL_SECONDS)
        return "the best point"

    def interrupt_once():
        calls.append(control.stop.is_set())
        if len(calls) == 1:
            raise KeyboardInterrupt

    assert control.supervise(slow_to_stop, interrupt_once) == "the best point"
    assert calls == [False]
