"""Turn a text file or a workbook into a grid of text, with rows numbered from 1."""

import codecs
import csv
import io
import zipfile
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ._dates import is_date
from ._names import listing, match

MEGABYTE = 1_000_000
LARGEST_FILE = 200 * MEGABYTE
LARGEST_UNPACKED_WORKBOOK = 50 * MEGABYTE
TOP_ROWS = 100
SAVE_AGAIN = "Open it in a spreadsheet and save the table as CSV or xlsx."


class Grid(NamedTuple):
    """A file's cells, its separator, and how many cells each of its top rows was written with."""

    cells: pd.DataFrame
    separator: str
    row_lengths: dict[int, int]


def read_grid(path: Path, sheet: str | None, encoding: str | None) -> Grid:
    """Read a file by what it holds, whatever its name ends in."""
    if not path.is_file():
        raise FileNotFoundError(
            f"There is no file {str(path)!r}. Save the file on this computer, then give its full "
            "path, or put it in the notebook's folder."
        )
    _refuse_large(path.stat().st_size, LARGEST_FILE, "The file is")
    content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        return Grid(_read_workbook(content, sheet), "", {})
    if content.startswith(b"\x1f\x8b"):
        raise ValueError("The file is compressed. Unpack it first.")
    if sheet is not None:
        raise ValueError("Only an xlsx workbook has sheets. Leave out sheet=.")
    content = _as_utf8(content, encoding)
    try:
        return _read_text(content)
    except (csv.Error, pd.errors.ParserError) as error:
        raise ValueError(
            f"The text is not a table ({error}). Look for a quotation mark that is never closed."
        ) from None


def _refuse_large(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise ValueError(
            f"{subject} {size / MEGABYTE:.0f} MB, and the limit is {limit // MEGABYTE} MB. "
            "Save only the places and columns that you need, as CSV."
        )


def _as_utf8(content: bytes, encoding: str | None) -> bytes:
    start = content[:1000]
    if encoding:
        candidates = [encoding]
    elif start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        candidates = ["utf-32"]
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        candidates = ["utf-16"]
    elif start.count(0) > len(start) / 4:
        candidates = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    if start.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise ValueError(f"The file is a PDF, or an old (xls) or locked workbook. {SAVE_AGAIN}")
    for candidate in candidates:
        try:
            text = content.decode(candidate).lstrip("\ufeff").rstrip("\x00\x1a")
        except (UnicodeError, LookupError):
            continue
        if "\x00" in text or text[:100].lstrip().startswith(("<", "{", "[{")):
            raise ValueError(f"The file is a web page, JSON or binary, not a table. {SAVE_AGAIN}")
        return text.replace("\r\n", "\n").replace("\r", "\n").encode()
    raise ValueError(
        f"The file is not text in {' or '.join(candidates)}. Name its encoding, as in "
        "encoding='cp850', or save it as CSV in UTF-8."
    )


def _read_text(content: bytes) -> Grid:
    start = content[:MEGABYTE].decode(errors="ignore")
    splits = {separator: _top_rows(start, separator) for separator in ",;\t|"}
    separator = max(splits, key=lambda each: _likeness_to_a_table(splits[each]))
    lengths = {number: len(row) for number, row in enumerate(splits[separator], start=1)}
    # A made-up header fixes the width; its one spare column shows up rows that are too long.
    columns = range(max(lengths.values(), default=0) + 1)
    cells = pd.read_csv(
        io.BytesIO(f"{separator.join(map(str, columns))}\n".encode() + content),
        sep=separator,
        usecols=columns,
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    cells.index, cells.columns = range(1, len(cells) + 1), columns
    return Grid(cells, separator, lengths)


def _top_rows(text: str, separator: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return list(islice(rows, TOP_ROWS))
    except csv.Error:  # the wrong separator can make one enormous cell
        return []


def _likeness_to_a_table(rows: list[list[str]]) -> tuple[int, int]:
    """Count the dates that come out whole, then the rows that are equally long."""
    split = [row for row in rows if len(row) > 1]
    lengths = Counter(len(row) for row in split)
    return sum(is_date(cell) for row in split for cell in row), max(lengths.values(), default=0)


def _read_workbook(content: bytes, sheet: str | None) -> pd.DataFrame:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            archive.getinfo("xl/workbook.xml")
            unpacked = sum(part.file_size for part in archive.infolist())
        _refuse_large(unpacked, LARGEST_UNPACKED_WORKBOOK, "Unpacked, the workbook is")
        with pd.ExcelFile(io.BytesIO(content), engine="openpyxl") as workbook:
            name = match(sheet, workbook.sheet_names, "sheet") if sheet else _dated_sheet(workbook)
            return _sheet_cells(workbook, name)
    except (zipfile.BadZipFile, KeyError, SyntaxError):
        raise ValueError(
            f"The file is not an xlsx workbook, or is damaged. Unpack it if it is a zip. {SAVE_AGAIN}"
        ) from None


def _dated_sheet(workbook: pd.ExcelFile) -> str:
    names = workbook.sheet_names
    tops = {name: _sheet_cells(workbook, name, TOP_ROWS).to_numpy().flat for name in names}
    dated = [name for name in names if sum(map(is_date, tops[name])) > 1] or names
    if len(dated) > 1:
        raise ValueError(f"The workbook has several sheets: {listing(dated)}. Choose with sheet=.")
    return dated[0]


def _sheet_cells(workbook: pd.ExcelFile, name: str, rows: int | None = None) -> pd.DataFrame:
    cells = pd.read_excel(workbook, name, header=None, dtype=object, na_filter=False, nrows=rows)
    cells.index += 1
    return cells.map(_as_text).astype(object)


def _as_text(cell: object) -> str:
    # The exponent shows that the point in a true number is no thousands mark.
    return f"{cell:.16e}" if isinstance(cell, float) else str(cell)
