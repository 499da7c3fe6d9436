"""Chooses the reader. The content tells the format, so that a pipe works too."""

import re
from pathlib import Path
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read import json_file, mat_file, npz_file, vocabulary
from bfre_sat.io.read.file_bytes import Warn, file_content, opened_archive, warning_within, within
from bfre_sat.io.read.tables import assembly, delimited, workbook
from bfre_sat.io.read.tables.grid import Grid
from bfre_sat.io.read.text_encoding import decoded

TEXT_TABLES = (".csv", ".tsv", ".txt", ".dat")
WORKBOOKS = (".xlsx", ".xlsm")
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or has a password; save it as a plain .xlsx",
    b"\x93NUMPY": "one array; use numpy.savez(file, a_plus=..., b=...)",
    b"\x1f\x8b": "compressed; unpack it, or pipe it in",
    b"\x89HDF": "HDF5; in MATLAB or Octave, save it with -v7",
    b"# Created by Octave": "Octave's text; save it with -v7",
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
            if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                raise InputError("this kind of workbook is not read; save it as .xlsx or CSV")
            if "[Content_Types].xml" not in archive.namelist():
                return npz_file.arguments(archive)
        return assembly.arguments(workbook.sheets(content), warn)
    if mat_file.has_signature(content) or (suffix == ".mat" and b"\0" in content[:4]):
        return mat_file.arguments(content, warn)
    text = decoded(content, encoding, warn)
    if not text or text.isspace():
        raise InputError("the file is empty")
    is_json = suffix == ".json" or (suffix not in TEXT_TABLES and _LIKE_JSON.match(text))
    if is_json or _OBJECT.match(text) or (not suffix and text.lstrip().startswith("{")):
        return json_file.arguments(text)
    return assembly.arguments([delimited.grid(text)], warn)


def of_folder(folder: Path, encoding: str | None, warn: Warn) -> dict[str, Any]:
    texts: dict[Path, str] = {}
    grids: list[Grid] = []
    for path in sorted(folder.iterdir()):
        if vocabulary.is_set_aside(path.name):
            continue
        with within(path.name):
            if path.suffix.lower() in TEXT_TABLES:
                texts[path] = decoded(_member(path), encoding, warning_within(path.name, warn))
            elif path.suffix.lower() in WORKBOOKS:
                grids += workbook.sheets(_member(path), path)
            elif vocabulary.argument_called(path.stem):
                raise InputError(f"a table must end in {', '.join(TEXT_TABLES + WORKBOOKS)}")
    return assembly.arguments(grids + delimited.grids_of_folder(texts), warn)


def _member(path: Path) -> bytes:
    try:
        return file_content(path)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
