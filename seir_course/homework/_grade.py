"""Grade a class. Each result is saved as it comes, so a rerun does only what is left."""

import contextlib
import hashlib
import json
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict
from pathlib import Path

from tqdm import tqdm

from seir_course.homework._files import file_stem, write_whole
from seir_course.homework._gradebook import Gradebook
from seir_course.homework._kernel import Limits
from seir_course.homework._marking import Marker, Result
from seir_course.homework._master import FORMAT, Master
from seir_course.homework._pages import write_pages
from seir_course.homework._release import student_version
from seir_course.homework._submissions import Submission, collect


def _result(marker: Marker, submission: Submission, out: Path, stop: threading.Event) -> Result:
    student = submission.student
    try:
        notebook = submission.read()
    except ValueError as error:
        return Result(student, {"corrupt": str(error)})
    saved = out / ".grading" / "results" / f"{file_stem(student)}.json"
    inputs = hashlib.sha256(repr((FORMAT, marker, student, notebook)).encode()).hexdigest()
    with contextlib.suppress(OSError, ValueError):
        if (earlier := json.loads(saved.read_bytes()))["inputs"] == inputs:
            return Result(**earlier["result"])
    try:
        result = marker.mark(notebook, student, stop)
    except Exception as error:  # whatever it is, the rest of the class must still be graded
        return Result(student, {"not-graded": f"{error} Run the command again."})
    write_whole(saved, json.dumps({"inputs": inputs, "result": asdict(result)}))
    return result


def _mark_all(marker: Marker, submissions: list[Submission], out: Path, jobs: int) -> list[Result]:
    stop = threading.Event()
    # Threads are enough, because the work is done in the kernels' processes.
    with ThreadPoolExecutor(jobs) as pool:
        tasks = [pool.submit(_result, marker, one, out, stop) for one in submissions]
        try:
            for task in tqdm(as_completed(tasks), "Grading", len(tasks), unit=" notebooks"):
                task.result()
        except KeyboardInterrupt:
            raise InterruptedError("Interrupted. Run the same command to go on.") from None
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return [task.result() for task in tasks]


def grade(master: Master, source: Path, out: Path, secret: str, limits: Limits, jobs: int) -> None:
    """Grade a folder or a zip, and write the grades, the feedback and the summary into `out`."""
    if out.resolve() == source.resolve():
        raise ValueError(f"{source} holds the submissions. Choose another --out.")
    gradebook = Gradebook(out, master)
    gradebook.entered()  # so that a slip in the file is reported before the long wait
    released = {cell.id: cell.source for cell in student_version(master).cells}
    with contextlib.ExitStack() as stack:
        submissions = collect(source, master.name, stack)
        print(f"Running {len(submissions)} students' code, with your rights on this machine.")
        results = _mark_all(Marker(master, released, secret, limits), submissions, out, jobs)
    for submission, result in zip(submissions, results, strict=True):
        result.file = submission.file
        if others := ", ".join(submission.passed_over):
            result.flags["several-files"] = f"The newest was marked, and not {others}."
    write_pages(out, master, results, gradebook.write(results))

    flagged = sum(result.status != "ok" for result in results)
    print(f"Wrote {gradebook.path}. Statuses other than ok: {flagged} of {len(results)}.")
    if others_secret := sum("other-secret" in result.flags for result in results):
        print(f"Notebooks with another class secret: {others_secret}. Is --secret right?")
    print(f"Open {out / 'summary.html'} next.")
