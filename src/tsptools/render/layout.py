"""Projects the cities of a record onto the picture's plane, for any kind of instance."""

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS, decimal_degrees
from tsptools.model.network import kept_neighbours, neighbours_in, passed_cities
from tsptools.model.record import Record
from tsptools.render import mds
from tsptools.render.panel import GREY, Axis, Box, Label, Line, Panel
from tsptools.render.ticks import round_values

_POLAR_LATITUDE = 55  # Cities beyond it that surround the pole are seen from above the pole.
_RECENTRE_GAIN = 45  # The map's edge leaves longitude 180 only if that saves this many degrees.
_MOST_NEIGHBOURS = 12  # A sparse network has at most this many for each city, on average,
_DENSEST = 0.7  # and at most this share of all possible edges.
_AZIMUTH, _ELEVATION = math.radians(-32), math.radians(22)


@dataclass(frozen=True, eq=False)
class Layout:
    """The cities' positions, and the backdrop that explains them."""

    points: Floats
    note: str = ""
    """A remark on the view, for the caption."""
    axes: tuple[Axis, Axis] | None = None
    guides: Floats | None = None
    """Faint lines that belong to the view."""
    guide_labels: list[Label] = field(default_factory=list)
    period: float | None = None
    """The width of the whole globe, on a map whose edges meet."""
    network: Record | None = None
    """A shortest-path problem, whose legs are drawn through the cities that they pass."""

    def panel(self, title: str, caption: str) -> Panel:
        """The backdrop, for a style to draw on."""
        shown = self.points if self.guides is None else np.vstack([self.points, self.guides])
        return Panel(
            title,
            " · ".join(filter(None, (caption, self.note))),
            Box.around(shown, _margin(self.points)),
            axes=self.axes,
            lines=[] if self.guides is None else [Line(self.guides, GREY, weight=0.3)],
            labels=list(self.guide_labels),
        )

    def path(self, cities: Cities) -> Floats:
        """A line through cities. On a world map, a leg wraps round the edge if that is shorter."""
        if self.network and (passed := passed_cities(self.network, cities[:-1], cities[1:])):
            places = np.repeat(np.arange(1, len(cities)), list(map(len, passed)))
            cities = np.insert(cities, places, list(itertools.chain(*passed)))
        points = self.points[cities]
        if self.period is None:
            return points
        laps = np.round(np.diff(points[:, 0]) / self.period)
        legs = np.flatnonzero(np.abs(laps) > 0)
        shift = np.outer(laps[legs], (self.period, 0))
        detours = np.stack([points[legs + 1] - shift, shift * np.nan, points[legs] + shift], axis=1)
        return np.insert(points, np.repeat(legs + 1, 3), detours.reshape(-1, 2), axis=0)

    def edges(self, pairs: Cities) -> Floats:
        """A separate line for each pair of cities."""
        gap = np.full((1, 2), np.nan)
        with_gap = Layout(np.vstack([self.points, gap]), period=self.period)
        return with_gap.path(np.insert(pairs, 2, len(self.points), axis=1).ravel())


def layout(record: Record) -> Layout:
    instance = record.instance
    coords = instance.coords
    if coords is not None and METRICS[instance.metric].spherical:
        return _map_view(*decimal_degrees(coords, instance.metric).T)
    if record.display is not None:
        coords = record.display
    kept = kept_neighbours(record)
    edges = _sparse_edges(instance, kept)
    if coords is None:
        assert instance.matrix is not None
        view = Layout(mds.positions(instance.matrix, edges), "positions estimated")
    else:
        view = _plain_view(coords)
    if edges is not None and view.guides is None:
        view = replace(view, guides=view.edges(edges))
    return replace(view, network=record if kept else None)


def _sparse_edges(instance: Instance, neighbours: list[Cities] | None) -> Cities | None:
    """The pairs of cities that an edge joins, if they are few enough to draw."""
    n, matrix = instance.n, instance.matrix
    if matrix is None or instance.metric != "matrix":
        return None
    most = min(_MOST_NEIGHBOURS, _DENSEST * (n - 1)) * n
    count = sum(map(len, neighbours)) if neighbours else np.count_nonzero(matrix < np.inf) - n
    if not 0 < count <= most:
        return None
    neighbours = neighbours or neighbours_in(matrix)
    origins = np.repeat(np.arange(n, dtype=np.int32), list(map(len, neighbours)))
    return np.unique(np.sort(np.column_stack([origins, np.concatenate(neighbours)])), axis=0)


def _plain_view(coords: Floats) -> Layout:
    # Normalise to the unit box: drawing libraries lose precision at extreme magnitudes.
    coords = coords - coords.min(axis=0)
    coords = coords / (coords.max() or 1.0)
    return _oblique_view(coords) if coords[:, 2:].any() else Layout(coords[:, :2])


def _margin(points: Floats) -> float:
    """A small instance is likely to show labels, so it gets a wider margin."""
    return 0.08 if len(points) <= 50 else 0.03


def _oblique_view(coords: Floats) -> Layout:
    """Points in three dimensions, seen obliquely from above, in their bounding box."""
    across = (math.cos(_AZIMUTH), -math.sin(_AZIMUTH), 0)
    tilt = math.sin(_ELEVATION)
    upward = (tilt * math.sin(_AZIMUTH), tilt * math.cos(_AZIMUTH), math.cos(_ELEVATION))
    view = np.array([across, upward]).T
    size = coords.max(axis=0)
    corners = itertools.product((0, 1), repeat=3)
    frame = [
        point
        for a, b in itertools.combinations(corners, 2)
        if math.dist(a, b) == 1
        for point in (a, b, (np.nan,) * 3)
    ]
    middles = np.array([(0.5, 0, 0), (1, 0.5, 0), (0, 0, 0.5)]) * size @ view
    names = [Label(x, y, name, True) for (x, y), name in zip(middles, "xyz", strict=True)]
    return Layout(coords @ view, guides=np.array(frame) * size @ view, guide_labels=names)


def _map_view(latitudes: Floats, longitudes: Floats) -> Layout:
    """The equirectangular projection, true to shape at the middle latitude. North is up."""
    longitudes = _unwrapped(longitudes)
    polar = latitudes.min() > _POLAR_LATITUDE or latitudes.max() < -_POLAR_LATITUDE
    if polar and np.ptp(longitudes) > 150:
        return _polar_view(latitudes, longitudes)
    middle = (latitudes.min() + latitudes.max()) / 2
    cos_lat = max(math.cos(math.radians(middle)), 0.01)
    points = np.column_stack([longitudes * cos_lat, latitudes])

    # The ticks reach past the cities, since a panel may be wider or taller than they are.
    box = Box.around(points, _margin(points))
    span = max(box.width, box.height, 1e-7)
    meridians = _graticule((box.left + box.right) / 2 / cos_lat, span / cos_lat)
    parallels = [value for value in _graticule(middle, span) if abs(value) <= 90]
    axes = (
        Axis([(value * cos_lat, _degrees((value + 180) % 360 - 180, "WE")) for value in meridians]),
        Axis([(value, _degrees(value, "SN")) for value in parallels]),
    )
    return Layout(points, axes=axes, period=360 * cos_lat)


def _unwrapped(longitudes: Floats) -> Floats:
    """Longitudes in one unbroken range, past 180 if the cities lie on both sides of it."""
    usual = (longitudes + 180) % 360 - 180
    ordered = np.sort(usual)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() < gaps[-1] + _RECENTRE_GAIN:
        return usual
    return np.where(usual <= ordered[gaps.argmax()], usual + 360, usual)


def _polar_view(latitudes: Floats, longitudes: Floats) -> Layout:
    """The azimuthal equidistant view, with a parallel and two meridians for orientation."""
    side = 1 if latitudes[0] > 0 else -1

    def project(radii: Floats | float, degrees: Floats) -> Floats:
        angles = np.radians(degrees)
        return np.column_stack([radii * np.sin(angles), -side * radii * np.cos(angles)])

    radii = 90 - np.abs(latitudes)
    rim = float(radii.max()) * 1.08 or 1.0
    ring = project(rim, np.linspace(0, 360, 121))
    spokes = project(rim, np.array([np.nan, 0, 180, np.nan, 90, -90]))
    texts = {1: "0°", 2: "180°", 4: "90°E", 5: "90°W"}
    return Layout(
        project(radii, longitudes),
        "North Pole" if side > 0 else "South Pole",
        guides=np.vstack([ring, spokes]),
        guide_labels=[Label(spokes[i, 0], spokes[i, 1], text, True) for i, text in texts.items()],
    )


def _graticule(middle: float, span: float) -> list[float]:
    steps = (1, 1.5, 3, 6, 10) if span > 70 else (1, 2, 5, 10)  # Wide steps divide 180.
    return round_values(middle - 2 * span, middle + 2 * span, 28, steps)


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 8)
    return f"{size:.11g}°{'' if size in (0, 180) else sides[value > 0]}"
