"""Server settings, and the report command that shares the agency's."""

import base64

import pytest

from metrics.errors import EpiRatioError
from service.settings import read_settings
from tests.service.clients import client_of
from tests.store.support import ROOT, drop_day

SVG = '<svg xmlns="http://www.w3.org/2000/svg"{}</svg>'
PNG_START = (ROOT / "docs" / "overview.png").read_bytes()[:2000]


def test_a_flag_wins_over_its_variable(monkeypatch):
    monkeypatch.setenv("EPIRATIO_AGENCY_NAME", " County\nHealth ")
    assert read_settings().agency == {"name": "County Health", "logo": "", "accent": ""}
    assert read_settings({"agency_name": "Other"}).agency_name == "Other"
    monkeypatch.setenv("EPIRATIO_PASSWORD_FILE", "")
    with pytest.raises(EpiRatioError, match="EPIRATIO_PASSWORD_FILE is empty"):
        read_settings()


def test_the_dashboard_is_given_the_agency(dataset, tmp_path):
    (tmp_path / "logo.png").write_text(drawing := SVG.format("><circle r='1'/>"))
    seen = {}
    flags = {"agency_logo": tmp_path / "logo.png", "agency_accent": "#767676"}
    client_of(dataset, lambda server, *_: seen.update(server.config["AGENCY"]), **flags)
    logo = f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}"
    assert seen == {"name": "", "logo": logo, "accent": "#767676"}


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (PNG_START, "not a whole"),
        (b"<html></html>", "not a whole"),
        (b"<?xml version='1.0' encoding='nonsense'?><svg/>", "not a whole"),
        (SVG.format("><script>1</script>").encode(), "script"),
        (SVG.format(" onload='1'>").encode(), "script"),
        (bytes(100_001), "100 kB"),
    ],
    ids=range(6),
)
def test_a_bad_logo_is_refused(tmp_path, content, named):
    (tmp_path / "logo").write_bytes(content)
    with pytest.raises(EpiRatioError, match=f"--agency-logo.*{named}"):
        read_settings({"agency_logo": str(tmp_path / "logo")})


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ({"agency_accent": "#777777"}, "4.47:1"),
        ({"agency_accent": "red"}, "#rrggbb"),
        ({"agency_logo": "absent.png"}, "cannot be read"),
        ({"agency_name": "x" * 101}, "100 characters"),
        ({"frame_ancestors": "*"}, "not an origin"),
        ({"frame_ancestors": "https://a.example;script-src"}, "not an origin"),
        ({"frame_ancestors": "https://a.example/page"}, "not an origin"),
        ({"trusted_proxies": "proxy"}, "--trusted-proxies: 'proxy'"),
        ({"trusted_proxies": "0.0.0.0/0"}, "every address"),
        ({"user_header": "X-User"}, "needs --trusted-proxies"),
        ({"user_header": "X_User"}, "underscore"),
        ({"user_header": "X-User", "password_file": "users"}, "one way"),
        ({"log_format": "xml"}, "json or text"),
    ],
)
def test_a_bad_setting_names_its_cause(flags, named):
    with pytest.raises(EpiRatioError, match=named):
        read_settings(flags)


def test_report_writes_the_fresh_data_and_keeps_the_old_file_on_failure(command, dataset, tmp_path):
    def report(dataset, *, date, version, agency):
        if version:
            raise EpiRatioError("No report.")
        return f"{dataset.current().info.last_date} {date} {agency['name']}"

    drop_day(dataset.folder, 40)
    output = tmp_path / "briefing.html"
    arguments = ["report", dataset.folder, "--output", output, "--date", "2021-01-05"]
    assert command(*arguments, "--agency-name", "Łódź", report=report).status == 0
    assert command(*arguments, "--version", dataset.current().id, report=report).status == 1
    assert output.read_text(encoding="utf-8") == "2021-02-10 2021-01-05 Łódź"
    assert "--output" in command("report", dataset.folder, "--output", tmp_path).err
