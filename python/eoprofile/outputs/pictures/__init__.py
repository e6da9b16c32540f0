"""Results as matplotlib pictures. No module here loads matplotlib before it draws."""

from eoprofile.outputs.pictures.benchmark import save_benchmark_figure
from eoprofile.outputs.pictures.canvas import check_figure_path
from eoprofile.outputs.pictures.figure import save_figure
from eoprofile.outputs.pictures.fleet import save_fleet_figure
from eoprofile.outputs.pictures.vehicle import save_vehicle_figure

__all__ = [
    "check_figure_path",
    "save_benchmark_figure",
    "save_figure",
    "save_fleet_figure",
    "save_vehicle_figure",
]
