import gc
import os
import signal
from functools import cache, wraps
from pathlib import Path

import pytest
from hypothesis import settings

import eoprofile as eo

# The workers fill the cores already, and the threads of BLAS would only spin beside them.
# The workers inherit this, and so does each process that a test starts.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


def pytest_configure():
    """Generates the usual example once, for the tests and for the commands that they run.

    Each caller still gets a network of its own, which has worked nothing out yet. They share only
    the arrays, which are read-only. Other seeds are generated every time.
    """
    from eoprofile.readers import example

    generate = example.example_network
    untouched = cache(generate)

    @wraps(generate)
    def example_network(**options):
        if options:
            return generate(**options)
        network = object.__new__(eo.Network)
        vars(network).update(vars(untouched()))
        return network

    eo.example_network = example.example_network = example_network


def pytest_collection_finish():
    """Spares the garbage collector from walking all the imported libraries again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _signals_as_in_a_terminal():
    """A shell's background job ignores SIGINT, and so would each process that a test starts."""
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    ignored = [number for number in usual if signal.getsignal(number) == signal.SIG_IGN]
    for number in ignored:
        signal.signal(number, usual[number])
    yield
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)


@pytest.fixture(scope="session")
def data():
    """The folder of real data that docs/architecture.md describes."""
    folder = os.environ.get("EOPROFILE_DATA")
    if not folder:
        pytest.skip("set EOPROFILE_DATA to run the tests on real data")
    assert Path(folder).is_dir(), f"EOPROFILE_DATA={folder} is not a folder"
    return Path(folder)


@pytest.fixture(scope="session")
def real_network(data):
    """Reads one of the real networks, by its folder's name, once."""

    @cache
    def read(name):
        folder = data / name
        if name == "new-york":
            files = folder / "NY.gr.gz", folder / "NY.co.gz"
            return eo.read_dimacs(*files, elevation=folder / "srtm")
        return eo.read_osm(folder / f"{name}.osm.pbf", elevation=folder, missing_elevation="fill")

    return read


def pytest_sessionfinish(session):
    """With the real data at hand, no test has a reason to skip."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("EOPROFILE_DATA") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
