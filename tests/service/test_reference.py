"""The docs and the set-up files agree with the code."""

import re
import tomllib

from packaging.requirements import Requirement

from service.cli import build_parser
from service.openapi import STATUS_FIELDS
from service.reference import tables_page
from tests.store.support import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_page_of_tables_is_current():
    assert read("docs/tables.md") == tables_page(), "run `make docs`"


def test_every_command_flag_variable_and_status_field_is_documented():
    commands = build_parser(None)._subparsers._group_actions[0].choices
    flags = {
        flag for one in commands.values() for flag in re.findall(r"--[\w-]+", one.format_help())
    }
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("s[te]*/**/*.py"))
    variables = re.findall(r"EPIRATIO_[A-Z_]+", source)
    words = [*(f"`{name}" for name in [*commands, *STATUS_FIELDS]), *flags, *variables]
    assert [word for word in words if word not in read("docs/commands.md")] == []


def test_every_dependency_is_pinned_within_its_range():
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", read("requirements.txt"), re.MULTILINE))
    for needed in map(
        Requirement, tomllib.loads(read("pyproject.toml"))["project"]["dependencies"]
    ):
        assert pins[needed.name] in needed.specifier
