"""From a user's Series to counts, each with the span of model time that it covers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._declaration import Array, Flow
from .._equations import System
from .._expressions import suggest

_DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}
# A step this much longer than usual is a gap. The margin lets months of 28 to 31 days pass.
_GAP = 1.4


@dataclass(frozen=True)
class Clock:
    """The link between model time and the labels of a series."""

    origin: pd.Timestamp | None
    unit: pd.Timedelta | None = None

    def times(self, index: pd.Index) -> Array:
        return np.array(index if self.origin is None else (index - self.origin) / self.unit, float)

    def labels(self, times: Array) -> pd.Index:
        if self.origin is None:
            return pd.Index(times, name="t")
        return pd.DatetimeIndex(self.origin + pd.Index(times) * self.unit, name="date").round("s")


@dataclass(frozen=True)
class Observed:
    """One series, ready to compare with a model."""

    name: str
    # The flows that are counted from `begins` to `ends`. With none, `name` is a compartment.
    flows: tuple[int, ...]
    begins: Array
    ends: Array
    counts: Array
    step: float
    clock: Clock
    differenced: bool
    notes: list[str]


def read(
    system: System, data: Any, observe: Any, cumulative: bool, origin: Any, counts_only: bool
) -> list[Observed]:
    """Return each series of `data`, all on one clock."""
    several = isinstance(data, Mapping | pd.DataFrame)
    if several == (observe is not None) or (several and not len(data)):
        raise ValueError(
            "Give one Series and say what it counts, as in observe='I', observe='incidence' or "
            "observe='I -> R'. Or give several without `observe`, as in "
            "{'incidence': cases, 'I -> D': deaths}."
        )
    pairs = [(key, _tidy(it)) for key, it in (data.items() if several else [(observe, data)])]
    clock = _clock([series.index for _, series in pairs], origin, system.time_unit)
    return [
        _observed(*_target(system, key, cumulative), series, clock, cumulative, counts_only)
        for key, series in pairs
    ]


def _target(system: System, observe: Any, cumulative: bool) -> tuple[str, tuple[int, ...]]:
    """Return a name for what is observed, and the flows that it counts."""
    if isinstance(observe, str) and "->" in observe:
        ends = (end.strip() for end in observe.split("->"))
        observe = tuple(None if end in ("", "outside") else end for end in ends)
    if isinstance(observe, Flow):
        if observe in system.flows:
            return str(observe), (system.flows.index(observe),)
        observe = (observe.source, observe.target)
    if isinstance(observe, tuple | list) and len(observe) == 2:
        flows = system.between(*observe)
        return str(system.flows[flows[0]]), flows
    if observe == "incidence":
        name, flows = observe, system.infections
    elif observe not in system.compartments:
        raise ValueError(
            f"Cannot observe {observe!r}: it is not a compartment, 'incidence' or a flow such as "
            f"'{system.flows[0]}'. {suggest(observe, [*system.compartments, 'incidence'])}"
        )
    elif cumulative:
        name = f"new {observe}"
        flows = tuple(j for j, flow in enumerate(system.flows) if flow.target == observe)
    else:
        return observe, ()
    if not flows:
        raise ValueError(f"{system.name} has no flow to count as {name!r}. Observe another.")
    return name, flows


def _tidy(series: Any) -> pd.Series:
    """Return numbers in order, indexed by numbers or by dates without a time zone."""
    if not isinstance(series, pd.Series):
        raise TypeError(
            f"The data must be a pandas Series, not {type(series).__name__}, so that each count "
            "has its time: pd.Series(counts, index=days)."
        )
    if len(series) < 2:
        raise ValueError(f"The series has {len(series)} value(s), too few to fit. Check its dates.")
    index = series.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end").normalize()
    elif index.inferred_type in ("date", "datetime", "datetime64"):
        index = pd.DatetimeIndex(index).tz_localize(None)
    elif not pd.api.types.is_numeric_dtype(index):
        raise ValueError(
            f"The series must be indexed by model time or by dates, not by {index[0]!r}. "
            "Turn text into dates with pd.to_datetime, or read the file with read_cases."
        )
    if (faulty := index[index.isna() | index.duplicated()]).size:
        raise ValueError(
            f"The series has a blank or repeated time: {faulty[0]}. Keep one value for each, "
            "or add them up with series.groupby(level=0).sum()."
        )
    try:
        values = pd.to_numeric(series).to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The series must hold numbers, or NaN for none. {error}.") from None
    if np.isinf(values).any():
        raise ValueError("The series holds an infinite value. Replace it with NaN to leave it out.")
    return pd.Series(values, index).sort_index()


def _clock(indexes: list[pd.Index], origin: Any, time_unit: str) -> Clock:
    dated = [isinstance(index, pd.DatetimeIndex) for index in indexes]
    if not any(dated) and origin is None:
        return Clock(None)
    if not all(dated):
        raise ValueError("With `origin`, or beside a dated series, index every series by dates.")
    days = _DAYS_IN.get(time_unit.lower().removesuffix("s"))
    if days is None:
        raise ValueError(f"Cannot turn dates into {time_unit!r}. Index the series by model time.")
    if origin is None:
        origin = min(index[0] - (index[1:] - index[:-1]).to_series().mode()[0] for index in indexes)
    elif np.asarray(origin).dtype.kind in "biuf":
        raise ValueError(f"`origin` is the date of time 0, such as '2020-02-28', not {origin!r}.")
    return Clock(pd.Timestamp(origin).tz_localize(None), pd.Timedelta(days=days))


def _observed(
    name: str,
    flows: tuple[int, ...],
    series: pd.Series,
    clock: Clock,
    cumulative: bool,
    counts_only: bool,
) -> Observed:
    ends, counts, notes = clock.times(series.index), series.to_numpy(), []
    steps = np.diff(ends)
    step = float(np.median(steps[steps.round(9) == pd.Series(steps.round(9)).mode()[0]]))
    if cumulative:
        # A rise across a blank is compared with the model's rise over the same days.
        times, totals = ends[~np.isnan(counts)], counts[~np.isnan(counts)]
        begins, ends, counts = times[:-1], times[1:], np.diff(totals)
        if (counts < 0).sum() > len(counts) / 4:
            raise ValueError(
                f"The series for {name!r} often falls, so it is not a running total. "
                "Leave out cumulative=True."
            )
    else:
        gaps = steps > _GAP * step
        begins = np.append(ends[0] - step, np.where(gaps, ends[1:] - step, ends[:-1]))
        if flows and gaps.any():
            notes.append(
                f"The series for {name!r} has {gaps.sum()} gap(s). Each count is taken to cover "
                f"one step of {step:g}, not the gap before it. If it does cover the gap, fit "
                "series.cumsum() with cumulative=True."
            )
    early = (begins < 0) if cumulative else (ends <= 0) if flows else (ends < 0)
    if (lost := early & (counts > 0)).any():
        notes.append(
            f"Left out {lost.sum()} count(s) of {name!r} from before time 0. To use them, number "
            "the days from 1, or give an earlier `origin`."
        )
    negative = counts_only & (counts < 0)
    if negative.any():
        notes.append(
            f"Left out {negative.sum()} negative count(s) of {name!r}. If they correct earlier "
            "days, those remain too high: weekly sums would absorb them."
        )
    keep = ~(early | negative | np.isnan(counts))
    begins, ends, counts = np.maximum(begins[keep], 0), ends[keep], counts[keep]
    if not (counts[ends > 0] > 0).any():
        raise ValueError(
            f"The series for {name!r} has no count above 0 after time 0, so there is nothing to "
            "fit. Check its dates, and `origin`."
        )
    if counts_only and counts.max() < 5 and (counts % 1).any():
        notes.append(
            f"The values of {name!r} look like proportions, but this likelihood takes them for "
            "numbers of people. Fit counts, or use likelihood='least_squares'."
        )
    return Observed(name, flows, begins, ends, counts, step, clock, cumulative, notes)
