"""Case counts as pandas Series by date: your own files, and the course's data.

Examples
--------
>>> from seir_course import data
>>> len(data.boarding_school())
14
"""

from ._counts import active, cumulative, daily, weekly
from ._download import download, is_downloaded
from ._national import jhu, vaccinations
from ._outbreaks import boarding_school, ecuador, london_measles
from ._reading import read_cases

__all__ = [
    "active",
    "boarding_school",
    "cumulative",
    "daily",
    "download",
    "ecuador",
    "is_downloaded",
    "jhu",
    "london_measles",
    "read_cases",
    "vaccinations",
    "weekly",
]
