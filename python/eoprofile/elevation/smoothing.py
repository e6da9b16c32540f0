"""Turns the terrain's heights along roads into heights that a road could have.

Two least-squares problems, both solved in linear time: a robust smoothing spline along each
stroke, and then one height for each point, which keeps the splines' grades as far as it can.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import cg

from eoprofile._types import Floats, Ints, Mask

# The lengths below are in raster cells, since a raster's errors grow with its cells.
# The spline halves a wave 2π times as long as this, and all but removes shorter ones.
_SMOOTHING_CELLS = 1.5
# A sample this far above or below the spline counts half.
_OUTLIER_CELLS = 0.05
_REWEIGHTINGS = 3
# A disagreement at a junction is spread over about this distance.
_SPREAD_CELLS = 3.0
# Shorter steps would make the spline's equations ill-conditioned.
_SHORTEST_CELLS = 0.01
_STEEP = 0.10
_DOUBT = 0.02


class Walk(NamedTuple):
    """All strokes in a row, as the points that they visit. A junction is visited by several.

    Attributes:
        point: One entry for each visit. The other fields have one for each step to the next.
        step_m: The step's length; inf from one stroke to the next.
        cell_m: The spacing of the raster there.
        on_ground: Whether the terrain says anything about the road there.
    """

    point: Ints
    step_m: Floats
    cell_m: Floats
    on_ground: Mask


def smooth(walk: Walk, elevation_m: Floats, fixed: Mask) -> Floats:
    """New heights for the points. The `fixed` ones, and those never visited, keep theirs."""
    joined = np.isfinite(walk.step_m)
    step_m = np.maximum(walk.step_m, _SHORTEST_CELLS * walk.cell_m)
    # A visit stands for the road around it. A little weight off the ground keeps that solvable.
    stands_m = np.where(walk.on_ground, step_m, 0.01 * np.minimum(step_m, walk.cell_m))
    weight = _around(np.where(joined, stands_m / 2, 0))
    weight[fixed[walk.point]] *= 1e4
    spline_m, trust = _spline(walk, step_m, elevation_m[walk.point], weight, fixed[walk.point])
    grade = np.diff(spline_m) / step_m
    doubt = np.minimum((2 - trust[:-1] - trust[1:]) / _DOUBT, 1)
    grade += doubt * (np.clip(grade, -_STEEP, _STEEP) - grade)
    return _reconciled(walk, spline_m, grade, weight * trust, elevation_m, fixed)


def _spline(
    walk: Walk, step_m: Floats, height_m: Floats, weight: Floats, fixed: Mask
) -> tuple[Floats, Floats]:
    """Minimises Σ weight × error² + ∫ scale⁴ × curvature², then again with less trust in outliers.

    An even slope has no curvature, so it stays as it is up to its ends. Returns the heights, and
    the trust in each sample, from 0 to 1.
    """
    # The change of grade at a visit is before × h[i - 1] + middle × h[i] + after × h[i + 1].
    before, after = 1 / step_m[:-1], 1 / step_m[1:]
    middle = -(before + after)
    scale_m = _SMOOTHING_CELLS * np.minimum(walk.cell_m[:-1], walk.cell_m[1:])
    stiffness = 2 * scale_m**4 / (step_m[:-1] + step_m[1:])
    bend = stiffness * np.diff(np.diff(height_m) / step_m)
    bands, force = np.zeros((3, len(height_m))), np.zeros(len(height_m))
    stencil = (before, middle, after)
    for i, factor in enumerate(stencil):
        visits = slice(i, i + len(bend))
        force[visits] -= factor * bend
        for j in range(i, 3):
            bands[j - i, visits] += stiffness * factor * stencil[j]
    bending = bands[0].copy()
    outlier_m = _OUTLIER_CELLS * np.append(walk.cell_m, walk.cell_m[-1])
    trust = np.ones(len(height_m))
    for _ in range(1 + _REWEIGHTINGS):
        bands[0] = bending + weight * trust
        shift_m = solveh_banded(bands, force, lower=True, check_finite=False)
        trust = np.where(fixed, 1, 1 / np.sqrt(1 + 3 * (shift_m / outlier_m) ** 2))
    return height_m + shift_m, trust


def _reconciled(
    walk: Walk, spline_m: Floats, grade: Floats, weight: Floats, elevation_m: Floats, fixed: Mask
) -> Floats:
    """Minimises Σ weight × (height - spline)² + ∫ spread² × (its grade - `grade`)²."""
    count = len(elevation_m)
    mass = np.bincount(walk.point, weight, count)
    free = (mass > 0) & ~fixed
    result = elevation_m.copy()
    result[free] = np.bincount(walk.point, weight * spline_m, count)[free] / mass[free]

    steps = np.flatnonzero(np.isfinite(walk.step_m) & (walk.point[:-1] != walk.point[1:]))
    here, there, step_m = walk.point[steps], walk.point[steps + 1], walk.step_m[steps]
    stiffness = (_SPREAD_CELLS * walk.cell_m[steps]) ** 2 / np.maximum(step_m, 0.1)
    tension = stiffness * (result[there] - result[here] - grade[steps] * step_m)
    force = np.bincount(here, tension, count) - np.bincount(there, tension, count)
    diagonal = mass + np.bincount(here, stiffness, count) + np.bincount(there, stiffness, count)
    # Scaled to a diagonal of ones, the system takes a number of rounds that is independent of
    # the network's size. A factorisation would grow faster than the input on a grid of streets.
    scale = free / np.sqrt(np.where(free, diagonal, 1))
    ties = coo_array(
        (-stiffness * scale[here] * scale[there], (here.astype(np.int32), there.astype(np.int32))),
        shape=(count, count),
    ).tocsr()
    system = ties + ties.T + diags_array(np.ones(count))
    shift, _ = cg(system, scale * force, rtol=1e-4, maxiter=500)
    return np.asarray(result + scale * shift)


def _around(at_steps: Floats) -> Floats:
    """For each visit, the sum over the step before it and the step after it."""
    return np.asarray(np.append(at_steps, 0) + np.append(0, at_steps))
