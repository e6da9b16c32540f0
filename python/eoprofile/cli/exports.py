"""The files that a command can write beside its output: a plot, a page, GeoJSON and GPX."""

from collections.abc import Iterable
from typing import Annotated

import typer
from rich.console import RenderableType

from eoprofile import pictures
from eoprofile._progress import progress_bar
from eoprofile.cli import files, output
from eoprofile.errors import InputError
from eoprofile.results.features import Result
from eoprofile.results.showable import Drivable
from eoprofile.views.documents import Document

Plot = Annotated[
    str | None, typer.Option("--plot", metavar="FILE", help="Save a picture: PNG, SVG or PDF.")
]
Html = Annotated[
    str | None, typer.Option("--html", metavar="FILE", help="Save a page with an interactive map.")
]
GeoJson = Annotated[str | None, typer.Option("--geojson", metavar="FILE", help="Save GeoJSON.")]
Gpx = Annotated[str | None, typer.Option("--gpx", metavar="FILE", help="Save GPX.")]


class Exports:
    """The files that were asked for, checked before the work starts."""

    def __init__(self, inputs: Iterable[str | None], **targets: str | None) -> None:
        inputs = list(inputs)
        self.paths = {
            kind: files.output_path(target, inputs, flag=f"--{kind}")
            for kind, target in targets.items()
            if target is not None
        }
        if len({path.resolve() for path in self.paths.values()}) < len(self.paths):
            flags = ", ".join(f"--{kind}" for kind in self.paths)
            raise InputError(f"{flags} must each name a file of its own")
        if "plot" in self.paths:
            pictures.check_figure_path(self.paths["plot"])

    def finish(
        self, result: Result, document: Document, blocks: Iterable[RenderableType], as_json: bool
    ) -> None:
        """Writes the files, and prints the result unless one of them is standard output."""
        for kind, path in self.paths.items():
            with progress_bar(f"Writing {path.name}", None, show=True):
                if kind == "plot":
                    pictures.save_figure(result, path)
                elif kind == "html":
                    result.save_html(path)
                elif kind == "gpx" and isinstance(result, Drivable):
                    result.save_gpx(path)
                else:
                    result.save_geojson(path)
        if not any(map(files.is_standard_output, self.paths.values())):
            output.show(document, blocks, as_json=as_json)
            for path in () if as_json else self.paths.values():
                output.tell(f"Saved {path}")
