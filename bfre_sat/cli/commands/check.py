"""`bfre-sat check`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import options, status

POSITION = 2
SUMMARY = "Decide whether the rows have a solution."
EXIT_STATUS = {True: status.ANSWERED, False: status.INCONSISTENT, None: status.STOPPED_AT_LIMIT}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_time_limit(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.checking import check
    from bfre_sat.reporting import as_json, verdict_text

    verdict = check(options.read_problem(arguments), time_limit=arguments.time_limit)
    print(as_json(verdict) if arguments.json else verdict_text(verdict))
    return EXIT_STATUS[verdict.consistent]
