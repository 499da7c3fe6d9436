"""Exit statuses."""

ANSWERED = 0
INCONSISTENT = 1
BAD_INPUT = 2
STOPPED_AT_LIMIT = 3
# Python's own status for a crash is 1, which would read as "inconsistent".
INTERNAL_ERROR = 70
INTERRUPTED = 130
BROKEN_PIPE = 141

# By a Verdict's `consistent`, and by a Result's `status`.
OF_VERDICT = {True: ANSWERED, False: INCONSISTENT, None: STOPPED_AT_LIMIT}
OF_RESULT = {
    "optimal": ANSWERED,
    "infeasible": INCONSISTENT,
    "feasible": STOPPED_AT_LIMIT,
    "unknown": STOPPED_AT_LIMIT,
}
