"""A JupyterLab on loopback with a home of its own, and the few things done in it."""

import contextlib
import os
import socket
import subprocess
import sys
import time

TOKEN = "explorer"
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}


@contextlib.contextmanager
def running_lab(folder):
    """Run `seir-course lab` on a folder, and yield a function that gives a notebook's address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    private = {f"JUPYTER_{it}_DIR": str(folder / f".{it}") for it in ("CONFIG", "DATA", "RUNTIME")}
    settings = folder / ".CONFIG" / "jupyter_lab_config.json"
    settings.parent.mkdir(exist_ok=True)
    settings.write_text(
        '{"LabApp": {"expose_app_in_browser": true, "news_url": null, "extension_manager": '
        '"readonly", "check_for_updates_class": "jupyterlab.NeverCheckForUpdate"}}',
        encoding="utf-8",
    )
    command = [sys.executable, "-c", "from seir_course._cli import main; main()", "lab", folder]
    with (folder / ".log").open("wb") as log:
        server = subprocess.Popen(
            [*command, "--port", str(port), "--no-browser"],
            env=os.environ | private | {"JUPYTER_TOKEN": TOKEN},
            stdout=log,
            stderr=log,
        )
    try:
        while "is running at" not in (said := (folder / ".log").read_text("utf-8", "replace")):
            assert server.poll() is None, said
            time.sleep(0.2)
        yield lambda name: f"http://127.0.0.1:{port}/doc/tree/{name}?token={TOKEN}&reset"
    finally:
        server.terminate()
        server.wait(60)


def command(page, name):
    page.evaluate("async (name) => { await jupyterapp.commands.execute(name); }", name)


def open_notebook(page, address):
    page.goto(address)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )


def drag(page, handle, pixels):
    handle.scroll_into_view_if_needed()
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + pixels, box["y"] + box["height"] / 2, steps=4)
    page.mouse.up()
