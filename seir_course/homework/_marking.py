"""Mark one submission."""

import threading
from dataclasses import dataclass, field

from seir_course.homework._draws import canonical
from seir_course.homework._kernel import Fault, Kernel, Limits
from seir_course.homework._master import Master, Question, Role
from seir_course.homework._plan import Plan, make_plan
from seir_course.homework._submissions import Notebook

SET_UP_LIMITS = Limits(seconds=300, megabytes=4000)  # the master's own code
RUNAWAYS = ("timeout", "memory", "too-much-output", "crash", "input")
MOST_RUNAWAYS = 5  # after which cells that the student added are left out
MOST_SHOWN = 5000  # characters of an answer


@dataclass
class Result:
    student: str
    flags: dict[str, str] = field(default_factory=dict)  # status: explanation
    questions: dict[str, dict[str, str]] = field(default_factory=dict)  # status, message, answer
    file: str = ""

    @property
    def status(self) -> str:
        causes: dict[str, list[str]] = {}
        for name, outcome in self.questions.items():
            if outcome["status"] not in ("right", "wrong", "written"):
                causes.setdefault(outcome["status"], []).append(name)
        named = [f"{cause} ({' '.join(names)})" for cause, names in causes.items()]
        return " + ".join([flag for flag in self.flags if flag not in causes] + named) or "ok"


def _execute(plan: Plan, limits: Limits, cancelled: threading.Event) -> dict[int, Fault | None]:
    """Run every step. When one ends the kernel, start again without it."""
    faults: dict[int, Fault | None] = {}
    while len(faults) < len(plan.steps):
        with Kernel(cancelled).running() as kernel:
            if fault := kernel.run(plan.set_up, SET_UP_LIMITS):
                raise RuntimeError(f"The master's set-up failed. {fault.message}")
            for index, step in enumerate(plan.steps):
                runaways = [i for i, it in faults.items() if it and it.status in RUNAWAYS]
                if index in runaways or (index in faults and step.role == Role.CHECK):
                    continue
                if step.role is None and len(runaways) >= MOST_RUNAWAYS:
                    faults.setdefault(index, None)
                    continue
                faults[index] = kernel.run(step.code, limits)
                if not kernel.alive:
                    break
    return faults


def _outcome(question: Question, plan: Plan, faults: dict[int, Fault | None]) -> Fault:
    if question.written:
        answered = plan.answers[question.name]
        return Fault("written", "") if answered else Fault("unanswered", "There is no answer yet.")
    found = {
        step.role: faults[index]
        for index, step in enumerate(plan.steps)
        if step.question == question.name
    }
    check, answer = found[Role.CHECK], found.get(Role.ANSWER)
    if check is None:
        return Fault("right", "")
    if not plan.answers[question.name]:
        return Fault("unanswered", "There is no answer yet.")
    if check.status == "unanswered" and answer is None:
        return Fault("unanswered", "This answer, or one that it uses, is unfinished.")
    # A name that the check cannot find is only a symptom of what stopped the answer.
    return answer if answer and check.status == "error" else check


def _identity_flags(notebook: Notebook, student: str, secret: str) -> dict[str, str]:
    flags = {}
    claimed = notebook.claimed("STUDENT_ID")
    used = f"It was marked with the numbers of {student!r}, the ID in the file's name."
    if not claimed:
        flags["no-id"] = f"The notebook gives no ID. {used}"
    elif canonical(claimed) != canonical(student):
        flags["other-id"] = f"The notebook gives the ID {claimed!r}. {used}"
    if canonical(notebook.claimed("CLASS_SECRET")) != canonical(secret):
        flags["other-secret"] = "The notebook's class secret is not the one it was marked with."
    return flags


@dataclass(frozen=True)
class Marker:
    master: Master
    released: dict[str, str]  # the source that students were given, by cell ID
    secret: str
    limits: Limits

    def mark(self, notebook: Notebook, student: str, cancelled: threading.Event) -> Result:
        plan = make_plan(self.master, self.released, notebook, student, self.secret)
        if plan is None:
            actual = notebook.assignment or "some other notebook"
            return Result(
                student, {"wrong-assignment": f"This is {actual}, not {self.master.name}."}
            )
        result = Result(student, _identity_flags(notebook, student, self.secret) | plan.flags)
        faults = _execute(plan, self.limits, cancelled)
        for fault in faults.values():
            if fault and fault.status in RUNAWAYS:
                result.flags[fault.status] = fault.message
        for question in self.master.questions:
            answer = "\n\n".join(plan.answers[question.name])
            if len(answer) > MOST_SHOWN:
                answer = answer[:MOST_SHOWN] + "\n[The rest is in the notebook.]"
            outcome = _outcome(question, plan, faults)
            result.questions[question.name] = outcome._asdict() | {"answer": answer}
        return result
