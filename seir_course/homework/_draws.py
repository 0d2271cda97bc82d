"""Each student's own numbers. Changing how they are made would change every class's answers."""

import hashlib
import unicodedata
from decimal import Decimal

from seir_course.homework._checks import require


def canonical(text: object) -> str:
    """Spell an ID or a secret one way, whatever its capitals, spacing and encoding of accents."""
    return " ".join(unicodedata.normalize("NFC", str(text)).casefold().split())


class Draw:
    """The source of one student's numbers for one assignment.

    A number depends on the assignment, the ID, the secret and its own name, and on nothing else:
    not on the platform, the version of any library, or the order of the draws.

    Parameters
    ----------
    assignment : str
        Such as ``"hw01"``.
    student_id : str
        Capitals and surrounding spaces do not matter.
    secret : str, optional
        A word shared by a class, so that each class gets new numbers.

    Examples
    --------
    >>> Draw("hw01", "ana").number("beta", 0.3, 0.6, step=0.01)
    0.48
    """

    def __init__(self, assignment: str, student_id: str, secret: str = "") -> None:
        require(
            canonical(student_id),
            "Type your ID between the quotes after STUDENT_ID, run that cell, then this one.",
        )
        self._key = "\n".join([assignment, canonical(student_id), canonical(secret)])

    def _bits(self, name: str) -> int:
        digest = hashlib.sha256(f"{self._key}\n{name}".encode()).digest()
        return int.from_bytes(digest[:6], "big")

    def number(self, name: str, low: float, high: float, *, step: float) -> float:
        """Draw one of ``low``, ``low + step``, ... up to and including ``high``.

        Parameters
        ----------
        name : str
            Different names give independent draws.
        low, high, step : float
            The result is an ``int`` if ``low`` and ``step`` both are.

        Returns
        -------
        float or int

        Examples
        --------
        >>> Draw("hw01", "ana").number("N", 20_000, 80_000, step=100)
        78500
        """
        if not (low <= high and step > 0):
            raise ValueError(f"To draw {name}, low must not exceed high, and step must be above 0.")
        # Decimals keep 0.1 + 0.2 at 0.3, so that the number printed is the number used.
        first, last, stride = (Decimal(str(value)) for value in (low, high, step))
        value = first + stride * (self._bits(name) % (int((last - first) / stride) + 1))
        return int(value) if isinstance(low + step, int) else float(value)

    def uniforms(self, name: str, count: int) -> list[float]:
        """Draw numbers strictly between 0 and 1, to make noisy data with a distribution's ``ppf``.

        Parameters
        ----------
        name : str
            Different names give independent draws.
        count : int
            How many.

        Returns
        -------
        list of float

        Examples
        --------
        >>> [round(u, 3) for u in Draw("hw13", "ana").uniforms("noise", 3)]
        [0.727, 0.643, 0.247]
        """
        return [(self._bits(f"{name}\n{index}") + 0.5) / 2**48 for index in range(count)]
