"""What the command line's words stand for, and the answers that are known."""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from benchmarks import published, shapes
from bfre_sat import InputError, Problem
from bfre_sat.model.generators import FAMILIES, generate

SUITES = {
    "small": "concave:30 indefinite:30 convex:30",
    "medium": "convex:60 sparse:60 linear:200 separable:60",
    "large": "concave:100 indefinite:100 convex:80 sparse:120 linear:400 separable:200",
    "shapes": "facility:1200 vertex_cover:200 reach_linear:120 colouring:240 chain:200",
    "dense": "product_linear:80,120,200,300 min_linear:150,300 product_squares:120,200 "
    "bipolar_linear:200 product_convex:80 two_way_linear:40,80",
}


@dataclass(frozen=True)
class Instance:
    name: str
    group: str  # its row in the tables
    kind: str  # instances of one kind load the same code
    load: Callable[[], Problem]
    answer: float | str | None  # an optimum, "SAT" or "UNSAT"


def instances(words: Sequence[str], seeds: Sequence[int]) -> list[Instance]:
    found = {instance.name: instance for word in words for instance in _named(word, seeds)}
    return list(found.values())


def whole_numbers(text: str) -> list[int]:
    """Reads a list such as "1-3,7"."""
    numbers: list[int] = []
    for piece in text.split(","):
        first, dash, last = piece.partition("-")
        last = last if dash else first
        if not (first.isdecimal() and last.isdecimal() and int(first) <= int(last)):
            raise InputError(f"{text!r} must be whole numbers or rising ranges, such as 1-3,7")
        numbers += range(int(first), int(last) + 1)
    return numbers


def _named(word: str, seeds: Sequence[int]) -> Iterator[Instance]:
    family, colon, sizes = word.partition(":")
    if word in SUITES:
        yield from instances(SUITES[word].split(), seeds)
    elif colon and (family in FAMILIES or family in shapes.SHAPES):
        for n in whole_numbers(sizes):
            for seed in seeds:
                group, load = f"{family} {n}", partial(_generated, family, n, seed)
                answer = _optima().get((family, n, seed))
                yield Instance(f"{group} seed {seed}", group, group, load, answer)
    else:
        for path in _files(Path(word)):
            folder = path.absolute().parent.name
            name, load = f"{folder}/{path.name}", partial(published.read, path)
            yield Instance(name, name, folder, load, published.answer(path))


def _generated(family: str, n: int, seed: int) -> Problem:
    if family in FAMILIES:
        return generate(family, n, seed)
    data = shapes.problem(family, n, seed)
    return Problem(a_minus=data.pop("a_minus", None), **data)


def _files(path: Path) -> list[Path]:
    found = published.files(path) if path.is_dir() else [path] if path.exists() else []
    if not found:
        raise InputError(
            f"{str(path)!r} is not a file, a folder of instances, a suite ({', '.join(SUITES)}) "
            f"or FAMILY:SIZES with a family among {', '.join([*FAMILIES, *shapes.SHAPES])}"
        )
    return found


@cache
def _optima() -> dict[tuple[str, int, int], float]:
    with Path(__file__).with_name("optima.csv").open(encoding="utf-8") as file:
        return {
            (row["family"], int(row["n"]), int(row["seed"])): float(row["optimum"])
            for row in csv.DictReader(file)
        }
