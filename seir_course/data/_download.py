"""Fetch the national series from their publishers, once."""

import csv
import os
import tempfile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

TIMEOUT_SECONDS = 30


class Source(NamedTuple):
    """A publisher, and the file that it offers for each key."""

    credit: str
    address: str
    files: dict[str, str]
    required_column: str


JHU = Source(
    "COVID-19 Data Repository of the Center for Systems Science and Engineering (CSSE) at Johns "
    "Hopkins University. Dong, Du and Gardner, doi:10.1016/S1473-3099(20)30120-1. "
    "Licence: CC BY 4.0.",
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/"
    "4360e50239b4eb6b22f3a1759323748f36752177/csse_covid_19_data/csse_covid_19_time_series/",
    {
        kind: f"time_series_covid19_{kind}_global.csv"
        for kind in ("confirmed", "deaths", "recovered")
    },
    "Country/Region",
)
OWID = Source(
    "COVID-19 vaccinations from Our World in Data. Mathieu et al., Nature Human Behaviour, 2021. "
    "Licence: CC BY 4.0.",
    "https://raw.githubusercontent.com/owid/covid-19-data/master/public/data/vaccinations/"
    "country_data/",
    {country: f"{country}.csv" for country in ("Mexico", "Peru", "Saudi Arabia")},
    "total_vaccinations",
)
SOURCES = (JHU, OWID)


def download() -> Path:
    """Download the national series that are not yet here, and print their credit and licence.

    They go into your cache folder, or into the folder that ``SEIR_COURSE_DATA`` names.

    Returns
    -------
    pathlib.Path
        The folder that holds the files.

    Raises
    ------
    OSError
        If a download fails. Files that arrived whole are kept, so calling again carries on.

    Examples
    --------
    >>> from seir_course import data
    >>> folder = data.download()  # doctest: +SKIP
    """
    for source in SOURCES:
        print(source.credit)
        for name in source.files.values():
            if (_folder() / name).is_file():
                print(f"  {name}: already here")
            else:
                _fetch(source, name)
                print(f"  {name}: downloaded")
    return _folder()


def is_downloaded() -> bool:
    """Tell whether all the national series can be read without a network.

    Examples
    --------
    >>> is_downloaded() in (True, False)
    True
    """
    return all((_folder() / name).is_file() for source in SOURCES for name in source.files.values())


def local_copy(source: Source, key: str) -> Path:
    """Give the path of a source's file, downloading it on first use."""
    path = _folder() / source.files[key]
    if not path.is_file():
        if os.environ.get("SEIR_COURSE_DATA"):
            raise FileNotFoundError(
                f"SEIR_COURSE_DATA names the folder {path.parent}, which has no {path.name}. "
                "Run `seir-course data` to download it there, or unset SEIR_COURSE_DATA."
            )
        print(f"Downloading {path.name}, once. {source.credit}")
        _fetch(source, path.name)
    elif fault := _fault(path, source):
        raise OSError(f"{path} {fault}. Delete it, and run `seir-course data`.")
    return path


def _folder() -> Path:
    import pooch

    return Path(os.environ.get("SEIR_COURSE_DATA") or pooch.os_cache("seir-course")).expanduser()


def _fetch(source: Source, name: str) -> None:
    """Download beside the final place, and move the file there only once it is known whole."""
    import pooch

    address, folder = source.address + quote(name), _folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            arrival = Path(scratch, name)
            pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)(address, str(arrival), None)
            if fault := _fault(arrival, source):
                raise OSError(f"what arrived {fault}.")
            arrival.replace(folder / name)
    except OSError as error:
        raise OSError(
            f"Could not download {name}: {error}\nCheck your connection and run `seir-course data` "
            f"again. Or save {address} as {folder / name} yourself, or set SEIR_COURSE_DATA to a "
            "folder that holds the course's data."
        ) from None


def _fault(path: Path, source: Source) -> str | None:
    """Say what is wrong with a file. Publishers revise theirs, so a checksum would not do."""
    lines = path.read_text(encoding="utf-8-sig", errors="replace").strip().splitlines()
    if len(lines) < 2 or source.required_column not in lines[0].split(","):
        return "is not the publisher's table (it may be a network's sign-in page)"
    header, last_row = csv.reader([lines[0], lines[-1]])
    return None if len(last_row) == len(header) else "is cut off"
