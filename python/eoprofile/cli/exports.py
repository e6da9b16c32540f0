"""The files that a command can write beside its output: a plot, a page, GeoJSON and GPX."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.cli import files, output

if TYPE_CHECKING:
    from eoprofile.outputs.features import Shown

Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Save a picture: PNG, SVG or PDF.")]


@dataclass
class Maps:
    """The files that any result can be saved as."""

    plot: Plot = None
    html: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save a page with an interactive map.")
    ] = None
    geojson: Annotated[str | None, typer.Option(metavar="FILE", help="Save GeoJSON.")] = None

    def check(self, inputs: Sequence[str | None], beside: Path | None = None) -> dict[str, Path]:
        """The files that were asked for, `beside` any --output. Call it before the work starts."""
        paths = {
            kind: files.output_path(target, inputs, flag=f"--{kind}")
            for kind, target in asdict(self).items()
            if target is not None
        }
        written = paths | ({"output": beside} if beside else {})
        if len({path.resolve() for path in written.values()}) < len(written):
            flags = ", ".join(f"--{kind}" for kind in written)
            raise InputError(f"{flags} must each name a file of its own")
        if "plot" in paths:
            from eoprofile.outputs import pictures

            pictures.check_figure_path(paths["plot"])
        return paths


@dataclass
class Tracks(Maps):
    """The files that a result with routes can be saved as."""

    gpx: Annotated[str | None, typer.Option(metavar="FILE", help="Save GPX.")] = None


def finish(result: "Shown", view: output.View, paths: dict[str, Path], as_json: bool) -> None:
    """Writes the files, and prints the result unless one of them is standard output."""
    for kind, path in paths.items():
        with progress_bar(f"Writing {path.name}", None, show=True):
            if kind == "plot":
                from eoprofile.outputs import pictures

                pictures.save_figure(result, path)
            else:
                getattr(result, f"save_{kind}")(path)
    if not any(map(files.is_standard_output, paths.values())):
        output.show((result if as_json else result._shown).to_dict(), view, as_json=as_json)
        for path in () if as_json else paths.values():
            output.tell(f"Saved {path}")
