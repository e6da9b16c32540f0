"""A command imports only what it uses. These tests look at modules, and so need no clock."""

import ast
import inspect
import subprocess
import sys
from importlib import import_module

import pytest
import typer

import eoprofile as eo
from eoprofile import cli
from eoprofile.cli import menu
from eoprofile.cli.groups import spread

HEAVY = (
    "dask distributed fastapi matplotlib networkx opening_hours openpyxl osmium pandas pooch "
    "pyarrow pydantic python_calamine rasterio rich scipy shapely uvicorn xlsxwriter"
)
_LISTING = """
import sys
from eoprofile.cli import main
assert main(sys.argv[1:]) == 0
print(*sys.modules, file=sys.stderr)
"""


def loaded(*arguments, program=_LISTING):
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def rooms(modules):
    return {name.split(".")[1] for name in modules if name.startswith("eoprofile.")}


def test_help_loads_no_command():
    modules = loaded("--help")
    assert modules & {"numpy", *HEAVY.split()} == set()
    assert rooms(modules) == {"_core", "basics", "cli"}


@pytest.mark.parametrize(("command", "charge"), [("plan", "10%"), ("route", "60%")])
def test_json_from_a_saved_network_needs_only_numpy(tmp_path, command, charge):
    eo.example_network().save(path := tmp_path / "example.eop")
    trip = "--from", "45.112,-29.334", "--via", "7", "--to", "1", "--temperature", "-2.5"
    modules = loaded(command, path, *trip, "--charge", charge, "--json")
    assert modules & set(HEAVY.split()) == set()
    assert rooms(modules) & {"fleets", "readers", "server", "terrain"} == set()
    assert modules & {"eoprofile.outputs.page", "eoprofile.outputs.pictures"} == set()


def test_the_server_loads_no_reader_and_no_picture():
    first = "import eoprofile.cli.commands.serve, eoprofile.server.app\n"
    modules = loaded("--version", program=first + _LISTING)
    libraries = {"matplotlib", "openpyxl", "osmium", "pooch", "rich.console", "scipy", "shapely"}
    assert modules & libraries == set()
    assert rooms(modules) & {"fleets", "readers", "terrain"} == set()


def test_each_summary_is_its_commands_own():
    commands = typer.main.get_command(cli._app).commands
    assert {name: each.help.splitlines()[0] for name, each in commands.items()} == menu.SUMMARIES


def test_type_checkers_see_the_names_that_programs_get():
    imports = [
        (node.module, alias.name)
        for node in ast.walk(ast.parse(inspect.getsource(eo)))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("eoprofile.")
        for alias in node.names
    ]
    assert sorted(name for _, name in imports) == sorted(eo.__all__)
    assert all(getattr(eo, name) is getattr(import_module(home), name) for home, name in imports)
    assert set(eo.__all__) <= set(dir(eo))
    assert not hasattr(eo, "Rooter")


@pytest.mark.parametrize("name", menu.SUMMARIES)
def test_plain_values_mean_what_they_mean_to_typer(name):
    module = import_module(f"eoprofile.cli.commands.{name}")
    app = typer.Typer(add_completion=False)
    app.command()(spread(getattr(module, menu._FUNCTIONS.get(name, name))))
    typers, ours = typer.main.get_command(app), typer.main.get_command(cli._app).commands[name]

    def outcome(parameter, value):
        try:
            return repr(parameter.process_value(typer.Context(ours), value))
        except typer.BadParameter as refusal:
            return refusal.format_message()

    texts = ["0", "-0", "007", "-5", "2.50", "1e3", "1_0", "9" * 30, "nan", "", " 1", "٣", "\udcff"]
    for own, quick in zip(typers.params, ours.get_params(typer.Context(ours))[:-1], strict=True):
        values = [[text, "é"] for text in texts] if own.multiple or own.nargs < 0 else texts
        for value in [None, own.default, *values]:
            assert outcome(quick, value) == outcome(own, value), (own.name, value)
