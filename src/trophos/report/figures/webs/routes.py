"""Bend a link that would run through another species, and so read as two links that are not."""

import numpy as np
from matplotlib.axes import Axes

from trophos.base.types import Floats, Ints

MOST_ROUTED = 400  # links; among more, no single one can be followed anyway
# Points between a link and the middle of a species that is not its end: too few, and enough.
TOUCHING = 6.5
CLEARANCE = 11.0
WORTHWHILE = 3.0  # points more of that room, for which a link is bent further
BENDS = (0, 26, -26, 40, -40, 60, -60)  # points by which a curve's guide stands aside, in turn
ALONG = np.linspace(0, 1, 33)[:, None]
LEVEL_MARGIN = 0.8  # that a panel shows beyond its species' levels


def routes(axes: Axes, place: Floats, first: Ints, second: Ints) -> list[Floats]:
    """Give each link's path, from `first` to `second`. A panel's size is taken as it now is."""
    if not 0 < len(first) <= MOST_ROUTED:
        return list(np.stack([place[first], place[second]], 1))
    spans = [1, np.ptp(place[:, 1]) + LEVEL_MARGIN]
    scale = np.array(axes.bbox.size) * 72 / axes.figure.dpi / spans
    points = place * scale
    paths = []
    for start, end in zip(first, second, strict=True):
        ends = sorted((start, end))  # so that a link has one path, whichever way it is drawn
        path = _route(points[ends[0]], points[ends[1]], np.delete(points, ends, axis=0)) / scale
        paths.append(path if start <= end else path[::-1])
    return paths


def _route(start: Floats, end: Floats, others: Floats) -> Floats:
    """Take the least bend that clears every other species, or else the one that comes nearest."""
    straight = np.array([start, end])
    if not len(others) or not (length := np.hypot(*(end - start))):
        return straight
    aside = np.array([start[1] - end[1], end[0] - start[0]]) / length
    best = straight
    most_room = -np.inf
    for bend in BENDS:
        guide = (start + end) / 2 + bend * aside
        curve = (1 - ALONG) ** 2 * start + 2 * ALONG * (1 - ALONG) * guide + ALONG**2 * end
        room = min(np.linalg.norm(curve[:, None] - others, axis=2).min(), CLEARANCE)
        if room > most_room + WORTHWHILE:
            best = curve if bend else straight
            most_room = room
        if room >= (CLEARANCE if bend else TOUCHING):
            break
    return best
