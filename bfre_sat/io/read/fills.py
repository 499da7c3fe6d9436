"""MATLAB's zeros, ones and Inf, written out as plain matrices so that nothing has to be run."""

import re

from bfre_sat.io.read.tables.grid import require_cells

# A few letters can ask for a huge matrix, so each of its entries counts as this many cells.
FILL_COST = 50

_FACTOR = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(
    rf"""(?P<bracket>[][])
      | \b(?P<name>[A-Za-z]\w*+)\ *=(?:\ *(?P<count>[0-9]{{1,10}})\ *(?=[;,%\r\n]))?
      | (?<=[=\[;,\s])(?P<sign>-?)(?:(?P<before>{_FACTOR})\ *\.?\*\ *)?
        (?P<kind>zeros|ones|[Ii]nf)\ ?\((?P<shape>[\w, ]{{1,40}})\)
        (?(before)|(?:\ *\.?\*\ *(?P<after>{_FACTOR}))?)""",
    re.VERBOSE,
)


def with_fills_written_out(text: str) -> str:
    """With a plain matrix for each one such as zeros(3, 1), 0.7*ones(1, n) or -Inf(3, 1).

    Each size is a number, or a name that the text last set to one.
    """
    counts: dict[str, str | None] = {}
    depth = cells = 0

    def written_out(token: re.Match[str]) -> str:
        nonlocal depth, cells
        if token["bracket"]:
            depth += 1 if token["bracket"] == "[" else -1
        elif token["name"]:
            counts[token["name"]] = token["count"]
        elif shape := _shape(token["shape"], counts):
            cells += (shape[0] + 1) * (shape[1] + 1)
            require_cells(FILL_COST * cells)
            factor = token["before"] or token["after"] or "1"
            entry = token["sign"] + {"zeros": "0", "ones": factor}.get(token["kind"], "Inf")
            is_undefined = entry.endswith("Inf") and not float(factor)
            matrix = "; ".join([" ".join(["NaN" if is_undefined else entry] * shape[1])] * shape[0])
            return matrix if depth > 0 else f"[{matrix}]"
        return token[0]

    has_fills = re.search(r"(?:zeros|ones|[Ii]nf) ?\(", text)
    return _TOKEN.sub(written_out, text) if has_fills else text


def _shape(arguments: str, counts: dict[str, str | None]) -> tuple[int, int] | None:
    sizes = [counts.get(word) or word for word in map(str.strip, arguments.split(","))]
    if len(sizes) > 2 or not all(size.isascii() and size.isdigit() for size in sizes):
        return None
    return int(sizes[0]), int(sizes[-1])
