"""Exit statuses."""

ANSWERED = 0
INCONSISTENT = 1
BAD_INPUT = 2
STOPPED_AT_LIMIT = 3
# Python's own status for a crash is 1, which would read as "inconsistent".
INTERNAL_ERROR = 70
INTERRUPTED = 130
BROKEN_PIPE = 141
