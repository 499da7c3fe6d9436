"""Chooses the reader. The content tells the format, so that a pipe works too."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read import json_file, npz_file
from bfre_sat.io.read.file_bytes import Warn, file_content, opened_archive, warning_within, within
from bfre_sat.io.read.matlab import hdf5_file, mat_file, octave_text, script, workspace
from bfre_sat.io.read.side_names import side_called, suggests_side
from bfre_sat.io.read.tables import assembly, delimited, ods_file, xls_file, xlsx_file
from bfre_sat.io.read.tables.grid import Grid, require_cells
from bfre_sat.io.read.text_encoding import MARKS, decoded
from bfre_sat.io.read.vocabulary import argument_called, is_set_aside, key_called

TEXT_TABLES = (".csv", ".tsv", ".txt", ".dat")
# In a folder, these are read only under a table's name.
NAMED_TABLES = (".tex", ".m")
PROSE = (".md", ".rst")
PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".pdf")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
ENDINGS = f"a table must end in {', '.join(TEXT_TABLES + WORKBOOKS)}"
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
NOT_READ = {
    b"\x93NUMPY": "one array; use numpy.savez(file, a_plus=..., b=...)",
    b"\x1f\x8b": "compressed; unpack it, or pipe it in",
    b"Octave-1-": "Octave's own binary; in Octave, run: load FILE; save -v7 new.mat",
    **{bytes([0x80, version]): "a pickle, and those are never read" for version in range(2, 6)},
}
_LIKE_JSON = re.compile(r"\s*(\[|//|/\*|```json)")
_OBJECT = re.compile(r'\s*\{\s*["}]')


def of_content(content: bytes, suffix: str, encoding: str | None, warn: Warn) -> dict[str, Any]:
    suffix = suffix.lower()
    for signature, kind in NOT_READ.items():
        if content.startswith(signature):
            raise InputError(f"the file is {kind}")
    if content.startswith(ZIP_SIGNATURES):
        with opened_archive(content) as archive:
            if not {ods_file.CONTENT, "[Content_Types].xml"} & set(archive.namelist()):
                return npz_file.arguments(archive)
    if content.startswith((*ZIP_SIGNATURES, xls_file.SIGNATURE)):
        return assembly.arguments(sheets_of(content), warn)
    for reader in (hdf5_file, mat_file):
        if reader.has_signature(content):
            return workspace.arguments(reader.variables(content), warn)
    # The oldest .mat files have no signature.
    if suffix == ".mat" and b"\0" in content[:4] and not content.startswith(tuple(MARKS)):
        return workspace.arguments(mat_file.variables(content), warn)
    text = decoded(content, encoding, warn)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if octave_text.has_signature(text[:1000].encode()):
        return workspace.arguments(octave_text.variables(text.encode()), warn)
    if suffix == ".m":
        return workspace.arguments(script.variables(text), warn, script.comments(text))
    is_json = suffix == ".json" or (suffix not in TEXT_TABLES and _LIKE_JSON.match(text))
    if is_json or _OBJECT.match(text) or (not suffix and text.lstrip().startswith("{")):
        return json_file.arguments(text)
    return assembly.arguments(delimited.grids(text), warn)


def of_folder(folder: Path, encoding: str | None, warn: Warn) -> dict[str, Any]:
    names = _table_names([path for path in sorted(folder.iterdir()) if not is_set_aside(path.name)])
    texts: dict[Path, str] = {}
    grids: list[Grid] = []
    for path, name in names.items():
        suffix = path.suffix.lower()
        with within(path.name):
            is_known = key_called(name) or side_called(name)
            is_side = suggests_side(name) and suffix not in PICTURES
            if suffix in (*TEXT_TABLES, *PROSE) or (suffix in NAMED_TABLES and is_known):
                texts[path] = decoded(_member(path), encoding, warning_within(path.name, warn))
            elif suffix in WORKBOOKS and not _was_exported(path, names):
                sheets = sheets_of(_member(path))
                for grid in sheets:
                    grid.place = f"{path.name}, {grid.place}"
                    if len(sheets) == 1 or argument_called(name) or side_called(name):
                        grid.name = name
                grids += sheets
            elif suffix not in WORKBOOKS and (argument_called(name) or is_side):
                raise InputError(ENDINGS)
            elif suffix not in (*WORKBOOKS, *PICTURES):
                warn(f"{path.name} is not read; {ENDINGS}")
    return assembly.arguments(grids + delimited.grids_of_folder(texts, names), warn)


def _table_names(paths: list[Path]) -> dict[Path, str]:
    """LibreOffice exports the sheets of "book" as book-A+.csv, book-b.csv and so on."""
    if any(argument_called(path.stem) == "a_plus" for path in paths):
        return {path: path.stem for path in paths}
    prefixes: dict[str, set[str | None]] = defaultdict(set)
    for path in paths:
        for end in re.finditer(r"[-_. ]+", path.stem):
            name = path.stem[end.end() :]
            prefixes[path.stem[: end.end()]].add(key_called(name))
    # A table of equations may have any name, so then all files must share the prefix.
    whole = [start for start, keys in prefixes.items() if keys >= {"a_plus", "b"}] or [
        start for start in prefixes if all(path.stem.startswith(start) for path in paths)
    ][-1:]
    if len(whole) > 1:
        raise InputError(f"{whole[0]}* and {whole[1]}* are two problems; give each its own folder")
    return {path: path.stem.removeprefix("".join(whole)) for path in paths}


def _was_exported(workbook: Path, names: dict[Path, str]) -> bool:
    """Whether the folder has its sheets as text too. An older kind of workbook then gives way."""
    is_older = workbook.suffix.lower() in (".xls", ".ods")
    return is_older and any(
        path.suffix.lower() in TEXT_TABLES and path.stem.startswith(workbook.stem) for path in names
    )


def sheets_of(content: bytes) -> list[Grid]:
    """Those that hold anything, or have a table's name."""
    read = xls_file.xls_sheets
    if not content.startswith(xls_file.SIGNATURE):
        with opened_archive(content) as archive:
            members = archive.namelist()
        if "xl/workbook.bin" in members:
            raise InputError("an .xlsb workbook is not read; save it as .xlsx or CSV")
        read = ods_file.ods_sheets if ods_file.CONTENT in members else xlsx_file.xlsx_sheets
    grids: list[Grid] = []
    for grid in read(content):
        grids.append(grid)
        require_cells(sum(grid.size for grid in grids))
    return [grid for grid in grids if grid.rows or argument_called(grid.name)]


def _member(path: Path) -> bytes:
    try:
        return file_content(path)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
