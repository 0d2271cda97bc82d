"""read_cases on made-up files: the layouts and forms it reads, and the doubts it names."""

import datetime
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seir_course.data import _cells, read_cases

EXPECTED = {"2020-03-12": 5, "2020-03-13": 8, "2020-03-14": 13}
PLAIN = "date,cases\n2020-03-12,5\n2020-03-13,8\n2020-03-14,13\n"


def dated(text):
    """Write out the three dates, for which @1, @2 and @3 stand."""
    for number, date in enumerate(EXPECTED, start=1):
        text = text.replace(f"@{number}", date)
    return text


def as_dict(cases):
    return {f"{date:%Y-%m-%d}": count for date, count in cases.items()}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "cases.csv"
        path.write_bytes(dated(content).encode() if isinstance(content, str) else content)
        return read_cases(path, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "cases.xlsx")
        return tmp_path / "cases.xlsx"

    return workbook


PERU = {"where": "peru"}
LAYOUTS = {
    "plain": (PLAIN, {}),
    "no header": ("@1,5\n@2,8\n@3,13", {}),
    "newest first": ("n\tday\n13\t@3\n8\t@2\n5\t@1", {}),
    "unnamed dates": (",cases\n@1,5\n@2,8\n@3,13", {}),
    "padded": (" date , cases \n @1 , 5 \n @2 , 8 \n @3 , 13 ", {"value": "cases"}),
    "old line ends": (PLAIN.replace("\n", "\r"), {}),
    "separator hint": ("sep=;\n" + PLAIN.replace(",", ";"), {}),
    "trailing separators": ("date,cases\n@1,5,\n@2,8,\n@3,13,", {}),
    "title and notes": (f"Cases, by day, 2020\n\n{PLAIN}\nTotal,26\nSource: us, a, b, c, d", {}),
    "dated title": (f"Updated,@3\nFrom,@1,to,@3\n{PLAIN}", {}),
    "dated footnote": (f"{PLAIN}\nUpdated,@3", {}),
    "facts above": (f"Source,Ministry\nPopulation,500\n{PLAIN}", {"value": "cases"}),
    "empty rows": (",,\n,date,n\n,,\n,@1,5\n\n,@2,8\n,@3,13\n,,", {}),
    "header repeated": ("date,n\n@1,5\ndate,n\n@2,8\n@3,13", {}),
    "comments": ("# us, today\nd,n\n@1,5\n# late, sorry\n@2,8\n@3,13", {}),
    "title, no header": ("Cases in Peru\n@1,5\n@2,8\n@3,13", {}),
    "two-row header": (
        "Fecha,Casos,\n,Nuevos,Total\n@1,5,5\n@2,8,13\n@3,13,26",
        {"value": "nuevos", "date": "fecha"},
    ),
    "tags": ("date,n\n#date,#affected\n@1,5\n@2,8\n@3,13", {}),
    "units": ("date,n\nday,people\n@1,5\n@2,8\n@3,13", {"value": "n"}),
    "line in a name": ('date,"new\ncases",x\n@1,5,0\n@2,8,0\n@3,13,0', {"value": "New_Cases"}),
    "weekdays": ("day,date,n\nThu,@1,5\nFri,@2,8\nSat,@3,13", {}),
    "stamp column": ("made,date,n\n@3,@1,5\n@3,@2,8\n@3,@3,13", {}),
    "two dates": ("a,b,n\n@2,@1,5\n@3,@2,8\n@1,@3,13", {"date": "B"}),
    "date in parts": ("Año;Mes;Día;n\n2020;marzo;12;5\n2020;3;13;8\n2020;03;14;13", {}),
    "long": ("país,d,n\nPerú,@1,5\nChile,@1,1\nPERU,@2,8\n Perú ,@3,13", PERU),
    "Namibia": ("iso,d,n\nNA,@1,5\nZA,@1,1\nNA,@2,8\nNA,@3,13", {"where": "NA"}),
    "codes": ("id,d,n\n7,@1,5\n8,@1,1\n7,@2,8\n7,@3,13", {"value": "n", "where": {"id": 7}}),
    "a column a place": ("date,Chile,Perú\n@1,1,5\n@2,1,8\n@3,1,13", PERU),
    "merged places": ("c,d,n\nChile,@1,1\n,@2,1\nPeru,@1,5\n,@2,8\n,@3,13", PERU),
    "merged headings": (
        ",Chile,,Peru,\ndate,cases,deaths,cases,deaths\n@1,1,0,5,0\n@2,1,0,8,0\n@3,1,0,13,0",
        {"value": "Peru cases"},
    ),
    "a variable a row": (
        "id,date,metric,value\n1,@1,cases,5\n2,@1,deaths,0\n3,@2,cases,8\n4,@3,cases,13",
        {"value": "Cases"},
    ),
    "two labels": (
        "c,sex,d,n\nPeru,f,@1,5\nPeru,m,@1,1\nChile,f,@1,1\nPeru,f,@2,8\nPeru,f,@3,13",
        {"where": ["Peru", "F"]},
    ),
    "wide": ("Title\nplace,size,@1,@2,@3,Total\nChile,9,1,1,1,3\nPeru,9,5,8,13,26\nNote", PERU),
    "wide, one row": ("@3,@2,@1\n13,8,5", {}),
    "wide from R": ("c,X3.12.20,X3.13.20,X3.14.20\nPeru,5,8,13", {}),
    "wide, stamped": ("c,made,@1,@2,@3\nChile,@3,1,1,1\nPeru,@3,5,8,13\nCuba,@3,0,0,0", PERU),
    "wide variables": (
        "c,what,@1,@2,@3\nPeru,deaths,0,0,0\n,cases,5,8,13\nChile,deaths,1,1,1\n,cases,2,2,2",
        {"value": "cases", "where": "Peru"},
    ),
    "wide, provinces": (
        "p,c,@1,@2,@3\nAruba,NL,1,1,1\n,NL,5,8,13\n,Peru,0,0,0",
        {"where": {"c": "NL", "p": ""}},
    ),
    "summed": ("c,@1,@2,@3\nA,2,3,4\nB,3,5,9", {"repeated": "sum"}),
    "revised": ("d,n\n@1,4\n@1,5\n@2,8\n@3,13", {"repeated": "last"}),
    "first kept": ("d,n\n@1,5\n@1,4\n@2,8\n@3,13", {"repeated": "first"}),
    "a row a case": (
        "onset,sex\n" + "@1,f\n" * 5 + "@3,m\n" * 13 + "@2,f\n" * 8 + "\n",
        {"repeated": "count"},
    ),
    "dates alone": ("onset\n" + "@1\n" * 5 + "@2\n" * 8 + "@3\n" * 13, {"repeated": "count"}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    content, options = LAYOUTS[layout]
    cases = read(content, **options)
    assert list(as_dict(cases).items()) == list(EXPECTED.items())
    assert cases.dtype == float


@pytest.mark.parametrize(
    "form",
    [
        "{}/03/2020",
        "3/{}/20",
        "{}.3.2020",
        "{}-03-20",
        "202003{}",
        "2020/3/{}",
        "2020-03-{}T23:30:00.000-05:00",
        "2020/03/{} 00:00:00+00",
        "3/{}/2020 12:00:00 AM",
        "{}/03/2020 4:00 p. m.",
        "{}-Mar-20",
        "{}MAR2020",
        "March {}th, 2020",
        "Mar {} 2020",
        "Thu, {} Mar 2020 10:00:00 GMT",
        "martes, {} de marzo de 2020",
        "mar., {} mar. 2020",
    ],
)
def test_date_forms(read, form):
    rows = [f"{form.format(date[-2:])};{count}" for date, count in EXPECTED.items()]
    assert as_dict(read("\n".join(["fecha;casos", *rows]))) == EXPECTED


@pytest.mark.parametrize(
    ("content", "dates"),
    [
        ("week,n\n2020-W53,1\n2021-W01,2", ["2020-12-28", "2021-01-04"]),
        ("year_week,n\n2020-53,1\n2021-01,2", ["2020-12-28", "2021-01-04"]),
        ("año,semana,n\n2020,53,1\n2021,1,2", ["2020-12-28", "2021-01-04"]),
        ("month,n\nenero 2020,1\nFeb 2020,2", ["2020-01-01", "2020-02-01"]),
        ("month,n\n2020-01,1\n2020-02,2", ["2020-01-01", "2020-02-01"]),
        ("d,n\n22/01/78,1\n23/01/78,2", ["1978-01-22", "1978-01-23"]),
        ("d,n\n@1,1", ["2020-03-12"]),
    ],
)
@pytest.mark.filterwarnings("ignore:Weeks are taken as ISO weeks")
def test_weeks_months_and_old_years(read, content, dates):
    assert list(as_dict(read(content))) == dates


def test_day_and_month_are_never_guessed(read):
    content = "date,cases\n01/05/2020,1\n02/05/2020,2\n03/05/2020,3"
    with pytest.raises(ValueError, match=r"01 May 2020 \(pass dayfirst=True\) or 05 January"):
        read(content)
    assert list(as_dict(read(content, dayfirst=True))) == [f"2020-05-0{day}" for day in "123"]
    assert list(as_dict(read(content, dayfirst=False))) == [f"2020-0{month}-05" for month in "123"]


def test_another_place_can_show_the_order(read):
    cases = read("c,d,n\nA,01/05/2020,1\nA,02/05/2020,2\nB,13/05/2020,3", where="A")
    assert as_dict(cases) == {"2020-05-01": 1, "2020-05-02": 2}


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1\u202f234", "1'235"], [1234, 1235]),
        (["12,34,567", "7*"], [1234567, 7]),
        (["1.2E+03", ".5"], [1200, 0.5]),
    ],
)
def test_number_forms(read, cells, numbers):
    assert read(f"d;n\n@1;{cells[0]}\n@2;{cells[1]}").tolist() == numbers


@pytest.mark.parametrize("content", ["d;n\n@1;987\n@2;1.234", 'd,n\n@1,987\n@2,"1,234"'])
def test_a_thousands_mark_taken_from_custom_is_reported(read, content):
    with pytest.warns(UserWarning, match="is read as 1234"):
        assert read(content).tolist() == [987, 1234]


def test_the_decimal_mark_can_be_given(read):
    assert read("d,n\n@1,1.234", decimal=",").tolist() == [1234]
    assert read("d,n\n@1,1.234", decimal=".").tolist() == [1.234]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    content = dated("País\tDía\tAño\r\nPerú\t@1\t5\r\nChile\t@1\t6").encode(encoding)
    assert read(content, value="ano", where={"pais": "peru"}).tolist() == [5]


def test_another_encoding_can_be_named(read):
    content = dated("c,d,n\nКиїв,@1,5\nЛьвів,@1,6").encode("cp1251")
    assert read(content, where="київ", encoding="cp1251").tolist() == [5]


def test_oddities_are_kept_and_reported_without_a_path(read):
    content = "d,n\n2020-03-11,\n@1,−5\n@2,NA\n@3,<5\n2020-03-20,0"
    with pytest.warns(UserWarning, match="Negative on 2020-03-12.*2 dates.*gap follows") as caught:
        cases = read(content, missing="<5")
    np.testing.assert_array_equal(cases, [-5, np.nan, np.nan, 0])
    assert [notice.filename for notice in caught] == ["seir_course.data"]


def test_a_count_with_no_date_is_reported(read):
    with pytest.warns(UserWarning, match="left out: 5"):
        assert as_dict(read(PLAIN + "unknown,4")) == EXPECTED


def test_a_renamed_place_is_reported_but_a_neighbour_is_not(read):
    content = "c,d,n\nMainland China,@1,1\nChina,@2,2\nIndochina,@2,7\nChina,@3,3"
    with pytest.warns(UserWarning, match="Rows for 'Mainland China' are left out"):
        assert read(content, where="China").tolist() == [2, 3]


def test_counts_that_look_like_dates(read):
    assert read("d,n\n@1,19990101\n@2,20100202", value="n").tolist() == [19990101, 20100202]


def test_a_file_that_mixes_two_encodings(read):
    content = dated("c,d,n\nPerú,@1,5\n").encode() + dated("Perú,@2,8").encode("cp1252")
    assert read(content, where="Perú").tolist() == [5, 8]


def test_a_blank_is_not_summed_as_zero(read):
    with pytest.warns(UserWarning, match="No count on 2020-03-13"):
        np.testing.assert_array_equal(
            read("c,@1,@2,@3\nA,1,,1\nB,2,2,2", repeated="sum"), [3, np.nan, 3]
        )


def test_summing_a_total_with_its_parts_is_reported(read):
    with pytest.warns(UserWarning, match="twice"):
        read("c,@1,@2\nA,1,2\nB,3,4\nAll,4,6", repeated="sum")


DOUBTS = [
    ("d,cases,deaths\n@1,1,0", {}, "'cases', 'deaths'.*value="),
    ("d,n,n\n@1,1,0", {"value": "n"}, "n column 2"),
    (PLAIN, {"value": "csaes"}, "Did you mean 'cases'"),
    (PLAIN, {"where": "Peru"}, "no row for 'Peru'"),
    ("c,d,n\nPeru,@1,1\nChile,@1,2", {}, "'Peru', 'Chile'.*where="),
    ("c,@1,@2\nPeru,1,1\nChile,1,2", {}, "'Peru', 'Chile'.*where="),
    ("country,d,n\nPeru,@1,1\nChile,@2,2", {}, "'Peru', 'Chile'.*where="),
    ("c,d,n\nVenezuela (Rep.),@1,1", {"where": "venezuela"}, r"mean 'Venezuela \(Rep"),
    ("c,s,d,n\nUS,Georgia,@1,1\nGeorgia,,@1,2", {"where": "Georgia"}, "several columns"),
    ("d,n\n@1,1\n@1,2", {}, "2020-03-12 is in rows 2, 3.*repeated="),
    ("a,b,n\n@1,@2,1\n@2,@3,2", {}, "'a', 'b'.*date="),
    ("d,n\n13/01/2020,1\n01/14/2020,2", {}, "mix two orders"),
    ("d,n\n20-03-12,1\n20-03-13,2\n20-03-14,2", {}, "start with the year"),
    ("d,n\n2020-11-05,1\n2020-12-05,2\n13/05/2020,3", {}, "swapped day and month"),
    ("d,n\n12/03/2020,1\n13/03/2020,1", {"dayfirst": False}, "Row 3 has '13/03/2020'"),
    (PLAIN + "2020-02-30,4", {}, "Row 5 has '2020-02-30'"),
    ("c,@1,@2,2020-03-32\nA,1,2,3", {}, "header has '2020-03-32'"),
    ("c,@1,,@2,\n,cases,deaths,cases,deaths\nA,1,0,2,0", {"where": "A"}, "no date in column 3"),
    ("d,n\n@1,987\n@2,1.234", {}, "1.234.*or 1234.*decimal=','"),
    ("d;n\n@1;1,5\n@2;2.5", {}, "Row 2 has '1,5'"),
    ("d,n\n@1,7\n@2,<5", {}, r"Row 3.*missing=\['<5'\]"),
    ("d,n\n@1,987\n@2,1,234", {}, "Row 3 has more cells"),
    ("d,cases\n@1,5\n@2,8\nd,deaths\n@3,1", {}, "Row 4.*another table"),
    ('d,n\n@1,"5\n@2,8', {}, "quotation mark"),
    ("c,@1,@2\nA,1,2\n\nc,2020-04-01,2020-04-02\nB,3,4", {"where": "B"}, "another table"),
    ("c,@1,@2\nA,<5,<5\nB,7,8", {"repeated": "sum"}, "missing="),
    ("c,note,d,n\nA,,@1,1\nA,,@2,1\nA,late, sorry,@3,1", {"where": "A"}, "Row 4 has more"),
    ("d,a,b\n@1,,1\n@2,,2", {"value": "a"}, "no figures"),
    ("d,sex\n@1,f\n@2,m", {}, "repeated='count'"),
    ("day,n\n1,5\n2,8", {}, "no dates"),
    ("date,n\n43902,5\n43903,8", {"date": "date"}, "format them as dates"),
    ("date,cases\n", {}, "no dates"),
    ("", {}, "empty"),
    ("<!DOCTYPE html><p>Sign in", {}, "web page"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "xls"),
    (b"PK\x03\x04 cut off", {}, "damaged"),
    (b"\x81\x8d", {}, "encoding="),
    (PLAIN, {"repeated": "mean"}, "repeated must be"),
    (PLAIN, {"sheet": "a"}, "Leave out sheet="),
]


@pytest.mark.parametrize(("content", "options", "message"), DOUBTS)
def test_doubts_are_named(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_an_absent_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        read_cases(tmp_path / "absent.csv")


def test_files_past_the_limits_are_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(_cells.LARGEST_FILE + 1)
    with pytest.raises(ValueError, match="limit is 200 MB"):
        read_cases(tmp_path / "big.csv")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(_cells.LARGEST_UNPACKED_WORKBOOK + 1))
    with pytest.raises(ValueError, match="limit is 50 MB"):
        read_cases(tmp_path / "big.xlsx")


DAYS = [datetime.datetime(2020, 3, day) for day in (12, 13, 14)]


def test_a_workbook_with_notes_and_true_numbers(workbook):
    rows = [["Title"], [], ["date", "rate"], *zip(DAYS, [1.234, 2.345, 13], strict=True)]
    path = workbook(notes=[["Made on", DAYS[2]]], empty=[], figures=rows)
    assert read_cases(path).tolist() == [1.234, 2.345, 13]


def test_a_workbook_with_several_tables(workbook):
    path = workbook(Casos=[["c", *DAYS], ["A", 5, 8, 13]], Muertes=[["c", *DAYS], ["A", 0, 0, 1]])
    with pytest.raises(ValueError, match="'Casos', 'Muertes'.*sheet="):
        read_cases(path)
    assert as_dict(read_cases(path, sheet="casos")) == EXPECTED


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    counts=st.lists(st.integers(-999, 99_999_999), min_size=14, max_size=30),
    start=st.dates(datetime.date(1950, 1, 1), datetime.date(2025, 1, 1)),
    step=st.sampled_from(["D", "7D"]),
    form=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%Y%m%d", "%b %d, %Y"]),
    marks=st.sampled_from([(",", ","), (";", "."), ("\t", " "), (";", "")]),
    wide=st.booleans(),
)
def test_what_is_written_is_read_back(tmp_path_factory, counts, start, step, form, marks, wide):
    separator, thousands = marks
    dates = pd.date_range(start, periods=len(counts), freq=step)
    cells = [f"{count:,}".replace(",", thousands) for count in counts]
    table = pd.DataFrame({"date": dates.strftime(form), "Perú": cells, "Chile": "1"})
    path = tmp_path_factory.mktemp("written") / "cases.csv"
    (table.T if wide else table).to_csv(path, sep=separator, index=wide, header=not wide)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        cases = read_cases(path, where="peru")
    assert cases.to_dict() == dict(zip(dates, counts, strict=True))
