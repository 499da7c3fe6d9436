"""What docs/systems.md shows is true."""

import re
import textwrap

from bfre_sat.cli.main import main
from tests.support.cases import ROOT

PAGE = (ROOT / "docs/systems.md").read_text(encoding="utf-8")


def test_the_programs_pass_their_own_assertions():
    programs = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    assert programs
    for program in programs:
        exec(program, {})


def test_the_command_prints_what_is_shown(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, output = re.search(r"\$ bfre-sat (.*?)\n(.*?\n)\n", PAGE, re.DOTALL).groups()
    main(command.split())
    assert capsys.readouterr().out == textwrap.dedent(output)
