"""`bfre-sat example`."""

import shlex
from argparse import ArgumentParser, Namespace

from bfre_sat.cli import exit_status

POSITION = 0
SUMMARY = "Write a bundled example, to try out or to edit; without a name, list them."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="with or without its extension")
    parser.add_argument(
        "--output", "-o", metavar="PATH", help="a file, or a folder to write into (default: here)"
    )


def run(arguments: Namespace) -> int:
    from bfre_sat.cli.examples import example_names, source_of, write_example

    if arguments.name is None:
        print("\n".join(example_names()))
    else:
        path = write_example(arguments.name, arguments.output)
        program = "jupyter lab" if path.suffix.lower() == ".ipynb" else "bfre-sat solve"
        if problem := source_of(arguments.name):
            program = f"bfre-sat verify {problem}"
        print(f"wrote {path}; try: {program} {shlex.quote(str(path))}")
    return exit_status.ANSWERED
