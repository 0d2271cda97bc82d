"""Run a notebook, and store it so that the same code always gives the same file."""

import hashlib
import os
from collections import Counter
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

# Without its kernel, a stored widget view shows "model not found". The HTML beside it works.
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_QUIET_KERNEL = ["--log-level=ERROR", "--HistoryManager.hist_file=:memory:"]
_ANY_PYTHON = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"file_extension": ".py", "name": "python", "pygments_lexer": "ipython3"},
}


def rerun(path: Path) -> bool:
    """Run a notebook in place, and say whether it changed. If a cell fails, nothing is written."""
    try:
        stored = path.read_text(encoding="utf-8-sig")
        notebook = nbformat.reads(stored, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a notebook. Name a file that ends in .ipynb.") from error
    client = NotebookClient(
        notebook, kernel_name="python3", coalesce_streams=True, extra_arguments=_QUIET_KERNEL
    )
    try:
        # A progress bar shows only on a slow machine, so it must not be stored.
        client.execute(cwd=str(path.parent), env=os.environ | {"TQDM_DISABLE": "1"})
    except (CellExecutionError, DeadKernelError) as error:
        raise ValueError(f"{path} was left as it was, because a cell failed.\n{error}") from error
    tidy(notebook)
    fresh = nbformat.writes(notebook) + "\n"
    if fresh != stored:
        path.write_text(fresh, encoding="utf-8", newline="\n")
    return fresh != stored


def tidy(notebook: NotebookNode) -> None:
    """Remove all that depends on the machine, the editor or the moment."""
    notebook.nbformat_minor = 5
    notebook.metadata.update(_ANY_PYTHON)
    for key in ("widgets", "jupytext"):
        notebook.metadata.pop(key, None)
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        for key in ("collapsed", "execution", "jupyter", "lines_to_next_cell", "scrolled"):
            cell.metadata.pop(key, None)
        if "hide-input" in cell.metadata.get("tags", []):
            cell.metadata.jupyter = {"source_hidden": True}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(_WIDGET_VIEW, None)
