"""What the tests share: a browser, the built book, and the rule that CI skips nothing."""

import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).parents[1]

# A progress bar shows only on a slow machine, so it must not be in an output that is compared.
os.environ["TQDM_DISABLE"] = "1"
# The workers use every core already.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def pytest_configure():
    import matplotlib

    # No windows. Not through MPLBACKEND, which the kernels of the lessons would inherit.
    matplotlib.use("agg")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))


def _forbid_skip(report):
    if report.skipped and os.environ.get("SEIR_COURSE_NO_SKIPS"):
        reason = report.longrepr[-1] if isinstance(report.longrepr, tuple) else report.longrepr
        report.outcome = "failed"
        report.longrepr = f"SEIR_COURSE_NO_SKIPS is set, so this may not be skipped. {reason}"
    return report


def _find_chromium():
    places = ["chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge"]
    for name in ("Google Chrome", "Chromium", "Microsoft Edge"):
        places.append(f"/Applications/{name}.app/Contents/MacOS/{name}")
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            places.append(rf"{folder}\Google\Chrome\Application\chrome.exe")
            places.append(rf"{folder}\Microsoft\Edge\Application\msedge.exe")
    if chosen := os.environ.get("SEIR_COURSE_BROWSER"):
        return shutil.which(chosen) or pytest.fail(f"SEIR_COURSE_BROWSER: no program at {chosen}")
    return next(filter(None, map(shutil.which, places)), None)


@pytest.fixture(scope="session")
def browser():
    """Playwright's handle on a headless Chromium that can reach this machine alone."""
    from playwright.sync_api import sync_playwright

    program = _find_chromium()
    if not program:
        pytest.skip("No Chromium, Chrome or Edge found. Install one, or set SEIR_COURSE_BROWSER.")
    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=offline)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def built_book(tmp_path_factory):
    """The folder with the book's HTML. The workers of one test run share one build."""
    from seir_course._book import build_html

    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    built = folder / "book.txt"
    with FileLock(folder / "book.lock"):
        if not built.exists():
            built.write_text(str(build_html(ROOT, folder / "book").parent), encoding="utf-8")
    return Path(built.read_text(encoding="utf-8"))
