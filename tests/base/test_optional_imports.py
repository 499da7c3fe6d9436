import shlex
import sys
import tomllib

import pytest

from bfre_sat import InputError
from bfre_sat.base.optional_imports import EXTRAS, require
from tests.support.cases import ROOT


def test_the_messages_agree_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for extra, requirement in EXTRAS.values():
        assert requirement in project["optional-dependencies"][extra]


def test_a_missing_library_comes_with_a_command_for_this_interpreter(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"a workbook needs openpyxl.*not installed") as caught:
        require("openpyxl", "a workbook")
    command = shlex.split(str(caught.value).partition("with: ")[2])
    assert command == [sys.executable, "-m", "pip", "install", "openpyxl>=3.1"]
