"""The example notebook and the manual's page run as they stand."""

import re

import nbclient
import nbformat


def test_the_notebook(root, tmp_path, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # The user's own kernels must play no part.
        monkeypatch.setenv(variable, str(tmp_path / "settings"))
    notebook = nbformat.read(root / "examples" / "surrogate.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells), "clear the outputs before you commit"
    nbclient.execute(notebook, cwd=str(tmp_path), kernel_name="python3")
    pages = [output.get("data", {}).get("text/html", "") for cell in cells for output in cell.outputs]
    assert sum("supported at 95% confidence" in page for page in pages) == 2
    assert any("hidden_error" in page and "bumps" in page for page in pages)
    assert (tmp_path / "runs" / "coating" / "report.html").is_file()


def test_the_page(root, tmp_path, monkeypatch, frame):
    monkeypatch.chdir(tmp_path)
    mixes = {"cement": 100 + 400 * frame["a"], "water": 250 - 120 * frame["b"], "strength": 10 + 20 * frame["y"]}
    frame.assign(**mixes).to_csv("mixes.csv")
    blocks = re.findall(r"(?s)```python\n(.*?)```", (root / "docs" / "python.md").read_text(encoding="utf-8"))
    assert blocks
    names = {}
    for block in blocks:
        exec(block, names)
        assert names["result"].answered
    assert names["table"]["failed"].sum() == 0
