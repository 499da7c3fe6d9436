"""The notebook in examples/ runs, away from the clone, and shows the paper's Example 5.3."""

import nbformat
from nbclient import NotebookClient

from bfre_sat.cli.main import main


def test_the_notebook_goes_from_a_frame_to_a_picture(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["example", "from_a_dataframe"]) == 0
    assert "try: jupyter lab from_a_dataframe.ipynb" in capsys.readouterr().out
    for setting in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(setting, str(tmp_path))
    notebook = nbformat.read("from_a_dataframe.ipynb", as_version=4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=120).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    answer, point, printed, picture = (output.data for output in outputs)
    assert "Islands" in answer["text/html"]
    assert point["text/plain"].startswith("tea       0.6\ncoffee    0.3\ncocoa     1.0\nmate ")
    assert "Z = -0.14" in point["text/plain"]
    assert "1.12 (28/25)" in printed["text/html"]
    assert "image/png" in picture
