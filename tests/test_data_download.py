"""Downloads and the national series, against a local server that holds made-up figures."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import unquote

import numpy as np
import pooch
import pytest

from seir_course import data
from seir_course.data import _download, _national

TOTALS = b"""Province/State,Country/Region,Lat,Long,1/22/20,1/23/20,1/24/20,1/25/20
,Peru,0,0,0,4,0,0
Hubei,China,0,0,1,2,3,4
Hunan,China,0,0,10,20,30,40
Reunion,France,0,0,1,1,1,1
,France,0,0,5,6,7,8
"""
DOSES = b"""location,date,vaccine,total_vaccinations,people_vaccinated,people_fully_vaccinated
Peru,2021-02-01,"A, B",10,10,
Peru,2021-02-02,"A, B",30,28,2
Peru,2021-02-04,"A, B",70,62,8
"""


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        name = unquote(self.path[1:])
        self.server.asked.append(name)
        body = TOTALS if name.startswith("time_series") else DOSES
        fault = self.server.faults.get(name)
        self.send_response(404 if fault == "absent" else 200)
        if fault == "cut off":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        sent = {"cut off": body[:-1], "cut off unannounced": body[:-9], "sign-in": b"<html>"}
        self.wfile.write(sent.get(fault, body))

    def log_message(self, *_):
        pass


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("SEIR_COURSE_DATA", raising=False)
    monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture(autouse=True)
def server(cache, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.asked, server.faults = [], {}
        address = f"http://127.0.0.1:{server.server_port}/"
        local = [source._replace(address=address) for source in _download.SOURCES]
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(_download, "SOURCES", local)
        monkeypatch.setattr(_national, "JHU", local[0])
        monkeypatch.setattr(_national, "OWID", local[1])
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_everything_is_downloaded_once_with_its_credit(server, cache, capsys):
    assert not data.is_downloaded()
    assert data.download() == data.download() == cache
    assert data.is_downloaded()
    assert sorted(server.asked) == sorted(path.name for path in cache.iterdir())
    assert len(server.asked) == 6
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("Johns Hopkins", "Our World in Data", "CC BY 4.0"))


def test_first_use_downloads_and_later_uses_are_silent(server, cache, capsys, monkeypatch):
    first = data.jhu("deaths", "Hubei")
    assert "CC BY 4.0" in capsys.readouterr().out
    assert data.jhu("deaths", "Hubei").equals(first)
    monkeypatch.setenv("SEIR_COURSE_DATA", str(cache.rename(cache.with_name("mine"))))
    assert data.jhu("deaths", "Hubei").equals(first)
    assert tuple(capsys.readouterr()) == ("", "")
    assert len(server.asked) == 1


@pytest.mark.parametrize("fault", ["absent", "cut off", "cut off unannounced", "sign-in"])
def test_a_failed_download_leaves_nothing_and_can_be_resumed(server, cache, fault):
    server.faults["Peru.csv"] = fault
    with pytest.raises(OSError, match=r"(?s)Could not download Peru.csv.*seir-course data"):
        data.download()
    assert sorted(path.name for path in cache.iterdir()) == sorted(server.asked[:-1])
    server.faults.clear()
    server.asked.clear()
    data.download()
    assert server.asked == ["Peru.csv", "Saudi Arabia.csv"]


def test_a_named_folder_is_filled_only_on_request(server, tmp_path, monkeypatch):
    monkeypatch.setenv("SEIR_COURSE_DATA", str(tmp_path / "mine"))
    with pytest.raises(FileNotFoundError, match="SEIR_COURSE_DATA.*has no Peru.csv"):
        data.vaccinations("Peru")
    assert server.asked == []
    assert data.download() == tmp_path / "mine"


def test_a_damaged_copy_is_named(cache):
    data.download()
    (cache / "Peru.csv").write_bytes(DOSES[:-9])
    with pytest.raises(OSError, match="Peru.csv.*Delete it"):
        data.vaccinations("Peru")


@pytest.mark.parametrize(
    ("kind", "place", "totals"),
    [
        ("confirmed", "hubei", [1, 2, 3, 4]),
        ("confirmed", "China", [11, 22, 33, 44]),
        ("confirmed", "France", [5, 6, 7, 8]),
        ("recovered", "Perú", [0, 4, np.nan, np.nan]),
    ],
)
def test_places(kind, place, totals):
    np.testing.assert_array_equal(data.jhu(kind, place), totals)


def test_days_with_no_vaccination_report_are_missing():
    protected = data.vaccinations("peru", "people_fully_vaccinated")
    np.testing.assert_array_equal(protected.loc["2021-02-02":], [2, np.nan, 8])


def test_unknown_names_list_the_choices():
    with pytest.raises(ValueError, match="'confirmed', 'deaths', 'recovered'"):
        data.jhu("Peru", "confirmed")
    with pytest.raises(ValueError, match="Did you mean 'Hubei'"):
        data.jhu("deaths", "Hubai")
    with pytest.raises(ValueError, match="'Mexico', 'Peru', 'Saudi Arabia'"):
        data.vaccinations("Chile")
