"""Turn a text file or a workbook into a grid of text, with rows numbered from 1."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._dates import is_date
from ._names import listing, match

MEGABYTE = 1_000_000
LARGEST_FILE = 200 * MEGABYTE
LARGEST_UNPACKED_WORKBOOK = 50 * MEGABYTE
TOP_ROWS = 100
# Within a chunk, pandas keeps one string for the equal cells of a column, which saves memory.
CELLS_AT_A_TIME = 3_000_000
NOT_A_TABLE = re.compile(r"\s*(<!doctype|<html|<\?xml|<table|\[?\s*\{)", re.IGNORECASE)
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
    if content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise ValueError(f"The file is a PDF, or an old (xls) or locked workbook. {SAVE_AGAIN}")
    if sheet is not None:
        raise ValueError("Only an xlsx workbook has sheets. Leave out sheet=.")
    content = _as_utf8(content, encoding)
    try:
        return _read_text(content)
    except pd.errors.ParserError as error:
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
    try:
        text = content.decode(encoding) if encoding else _decoded(content)
    except (UnicodeError, LookupError):
        raise ValueError(
            f"The file is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}. Name its "
            "encoding, as in encoding='cp850', or save it as CSV in UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or NOT_A_TABLE.match(text):
        raise ValueError(f"The file is a web page, JSON or binary, not a table. {SAVE_AGAIN}")
    return text.replace("\r\n", "\n").replace("\r", "\n").encode()


def _decoded(content: bytes) -> str:
    start = content[:1000]
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32")
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if start.count(0) > len(start) / 4:  # UTF-16 with no mark: every other byte is 0
        little_endian = start[1::2].count(0) > start[::2].count(0)
        return content.decode("utf-16-le" if little_endian else "utf-16-be")
    # Bytes that are not UTF-8 are taken one by one as Windows-1252, since some files mix the two.
    text = content.decode(errors="surrogateescape")
    for stray in set(re.findall("[\udc80-\udcff]", text)):
        text = text.replace(stray, stray.encode(errors="surrogateescape").decode("cp1252"))
    return text


def _read_text(content: bytes) -> Grid:
    start = content[:MEGABYTE].decode(errors="ignore")
    splits = {separator: _top_rows(start, separator) for separator in ",;\t|"}
    separator = max(splits, key=lambda each: _likeness_to_a_table(splits[each]))
    lengths = {number: len(row) for number, row in enumerate(splits[separator], start=1)}
    # One spare column shows up the rows that are too long.
    width = max(lengths.values(), default=0) + 1
    return Grid(_split(content, separator, width), separator, lengths)


def _split(content: bytes, separator: str, width: int) -> pd.DataFrame:
    """Split the text into rows, each cut or padded to the same width."""
    made_up_header = separator.join(map(str, range(width))) + "\n"
    chunks = pd.read_csv(
        io.BytesIO(made_up_header.encode() + content),
        sep=separator,
        usecols=range(width),
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        chunksize=CELLS_AT_A_TIME // width + 1,
        low_memory=False,
    )
    cells = np.empty((content.count(b"\n") + 1, width), dtype=object, order="F")
    filled = 0
    for chunk in chunks:
        cells[filled : filled + len(chunk)] = chunk.to_numpy()
        filled += len(chunk)
    return pd.DataFrame(cells[:filled], index=range(1, filled + 1), dtype=object, copy=False)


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
            "The file is damaged, or is not an xlsx workbook. If it is a zip, unpack it. "
            + SAVE_AGAIN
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
