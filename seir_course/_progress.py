"""Long work: a bar while it runs, and a refusal when it cannot fit."""

from collections.abc import Iterable
from typing import Any

_MOST_OUTPUT_BYTES = 4e9


def progress(items: Iterable[Any] | None, what: str, total: float | None = None) -> Any:
    """Return a tqdm bar that appears only after three seconds. TQDM_DISABLE=1 hides it."""
    from tqdm import tqdm

    return tqdm(items, what, total, delay=3, leave=False, bar_format="{l_bar}{bar}| {remaining}")


def require_room(runs: int, times: float, compartments: int) -> None:
    """Refuse a result that would not fit in the memory of a laptop."""
    size = 8 * runs * times * (compartments + 1)
    if size > _MOST_OUTPUT_BYTES:
        raise ValueError(
            f"{runs:,} run(s) with {times:,.0f} output times would take {size / 1e9:,.1f} GB, and "
            f"the limit is {_MOST_OUTPUT_BYTES / 1e9:g} GB. Ask for fewer output times, such as "
            "np.linspace(0, end, 200), or do the runs in parts."
        )
