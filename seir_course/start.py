"""Set the course up in .venv, then run a command. Python and pip are all that this needs.

  python seir_course/start.py lab      open the lessons in JupyterLab
  python seir_course/start.py test     run every test; further arguments go to pytest

book, data, release and grade work too, as they do after `seir-course`.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_VENV = _ROOT / ".venv"
_PYTHON = str(_VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
# What each command installs. Students get no nbgrader, which would add menus to their JupyterLab.
_NEEDS = {
    "lab": ".",
    "data": ".",
    "book": ".[book]",
    "release": ".[instructor]",
    "grade": ".[instructor]",
    "test": ".[test]",
}


def _main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is run by whatever Python there is)
        sys.exit(f"The course needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in _NEEDS:
        print(__doc__)
        return 0 if arguments in (["-h"], ["--help"]) else 2
    _set_up(_NEEDS[arguments[0]])
    if arguments[0] in ("test", "book") and "--rerun" not in arguments:
        os.chdir(_ROOT)
    if arguments[0] == "test":
        command = [_PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", *arguments[1:]]
    else:
        command = [str(Path(_PYTHON).with_name("seir-course")), *arguments]
    os.environ["PATH"] = os.pathsep.join([str(Path(_PYTHON).parent), *os.get_exec_path()])
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot hand a process over, so wait, and leave Ctrl+C to the command.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def _set_up(requirement: str) -> None:
    """Install a requirement, unless that was done for this folder and this pyproject.toml."""
    state = (_ROOT / "pyproject.toml").read_bytes() + os.fsencode(_ROOT) + requirement.encode()
    done = _VENV / f"installed-{hashlib.sha256(state).hexdigest()[:16]}"
    if done.exists() and Path(_PYTHON).exists():
        return
    print(f"Installing into {_VENV}. This needs the network, but only once.", flush=True)
    if not Path(_PYTHON).exists():
        venv.create(_VENV, symlinks=os.name != "nt")
    pip = [*_pip(), "install", "--disable-pip-version-check"]
    uv = [_PYTHON, "-m", "uv", "pip", "install", "--quiet", "--python", _PYTHON]
    uv.append("--compile-bytecode")  # as pip does; otherwise the first cell of a lesson crawls
    # uv is many times faster, but does not read pip's settings, which a campus network may need.
    if not (
        _succeeds([*pip, "--quiet", "uv"])
        and (_succeeds([*uv, "-e", requirement]) or _succeeds([*pip, "-e", requirement]))
    ):
        sys.exit(
            "The installation failed, for the reason above. Check the network and run this again. "
            f"If it still fails, delete {_VENV} first."
        )
    done.touch()


def _pip() -> "list[str]":
    if subprocess.run([_PYTHON, "-m", "ensurepip"], capture_output=True).returncode == 0:
        return [_PYTHON, "-m", "pip"]
    # Debian and Ubuntu leave ensurepip out of their Python.
    return [sys.executable, "-m", "pip", "--python", _PYTHON]


def _succeeds(command: "list[str]") -> bool:
    return subprocess.call(command, cwd=_ROOT) == 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))
