"""A Sphinx extension for the links that open a lesson in Colab, Binder or JupyterHub.

Colab starts without the package, and lessons hold no install cell. So the build writes copies
that have one, and the publishing workflow pushes them to the repository's `colab` branch.
"""

import re
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError


def setup(app: Sphinx) -> None:
    """Tell Sphinx when to call each function below."""
    app.connect("config-inited", check_address)
    app.connect("html-page-context", link_to_colab_copy, priority=900)


def check_address(app: Sphinx, config: Config) -> None:
    """Show the links only when the repository has an address."""
    options = config.html_theme_options
    address = re.sub(r"(\.git)?/?$", "", options["repository_url"] or "")
    if not address:
        options["launch_buttons"] = {}
    elif not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address):
        raise ConfigError(
            f"repository.url in _config.yml is {address!r}. Colab opens only notebooks on GitHub, "
            "so write https://github.com/OWNER/NAME, or leave it empty."
        )
    options.update(repository_url=address, use_repository_button=bool(address))


def link_to_colab_copy(app: Sphinx, name: str, template: str, context: Any, page: Any) -> None:
    """Write a copy of this page's notebook that installs the package, and point Colab to it."""
    options = app.config.html_theme_options
    address, branch = options["repository_url"], options["repository_branch"]
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("text") == "Colab":
                button["url"] = button["url"].replace(f"/blob/{branch}/", "/blob/colab/")
                notebook = nbformat.read(app.env.doc2path(name), as_version=4)
                install = f'%pip install --quiet "git+{address}@{branch}"'
                notebook.cells.insert(1, nbformat.v4.new_code_cell(install, id="install"))
                copy = Path(app.outdir, "colab", f"{name}.ipynb")
                copy.parent.mkdir(parents=True, exist_ok=True)
                nbformat.write(notebook, copy)
