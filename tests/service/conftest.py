import io

import pandas as pd
import pytest

from service import cli
from tests.store.fixtures import dataset, folder, slow

__all__ = ["dataset", "folder", "slow"]


class Result:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    def frame(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


@pytest.fixture
def command(capsys, monkeypatch):
    """Run the command line in this process, without its wait for new files to settle."""
    monkeypatch.setattr("store.inputs.QUIET", 0)

    def run(*arguments, report=None):
        status = cli.main([str(argument) for argument in arguments], None, report)
        return Result(status, *capsys.readouterr())

    return run
