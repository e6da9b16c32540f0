import pytest

from tests.cli.test_cli import hill, runner
from tests.fleets.test_cli_bulk import read, write


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs commands in a folder that holds hill.eop."""
    monkeypatch.chdir(tmp_path)
    hill().save("hill.eop")
    return runner(capsys, monkeypatch)


@pytest.fixture
def batch(run):
    """Routes the given lines on the hill, and returns the rows of the output."""

    def route(*lines, options=(), network="hill.eop"):
        write("trips.csv", *lines)
        result = run("batch", network, "trips.csv", "-o", "out.csv", *options)
        assert (result.status, result.out) == (0, ""), result.err
        route.summary = result.err
        return read()

    return route
