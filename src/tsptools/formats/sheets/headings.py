"""What the headings of columns mean, in the main languages and in common programs."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

Cells = Sequence[str]


@lru_cache(maxsize=1024)
def words(heading: str) -> tuple[str, ...]:
    """The words of a heading such as ``pickupLat (deg)``, without the unit."""
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", heading[:100]))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()))


def _names(text: str) -> set[str]:
    return {"".join(words(name)) for name in text.split()}


AXES = {
    "x": _names("x xcoord xcoordinate coordx posx east easting"),
    "y": _names("y ycoord ycoordinate coordy posy north northing"),
    "z": _names("z zcoord zcoordinate coordz posz"),
    "lat": _names(
        "lat latitude latitud latitudine latitudo breite breitengrad breedtegraad breddegrad "
        "breiddegrad leveysaste szerokość šířka szélesség enlem lintang vĩđộ широта πλάτος "
        "緯度 纬度 北緯 北纬 위도 ละติจูด अक्षांश خطالعرض קורוחב gpslatitude gpslat"
    ),
    "lon": _names(
        "lon lng long longitude longitud longitudine länge laenge längengrad laengengrad "
        "lengtegraad lengdegrad længdegrad pituusaste długość délka hosszúság boylam bujur kinhđộ "
        "долгота довгота μήκος 経度 经度 經度 東経 东经 경도 ลองจิจูด देशांतर خطالطول קואורך "
        "gpslongitude gpslon gpslong gpslng"
    ),
}
LABELS = (
    *("label", "name", "city", "town", "place", "stop", "location", "address"),
    *("名前", "名称", "이름", "название"),
)
IDS = _names("id no nr num number index node point customer")
HEMISPHERES = _names("ns ew ref hem hemi hemisphere") | AXES["lat"] | AXES["lon"]
COSTS = _names(
    "cost costs weight distance dist length len km m miles meters metres duration time minutes "
    "min seconds entfernung distanz kosten distancia coût 距離 距离 거리 расстояние"
)
NOT_COSTS = _names("id fid gid oid osmid objectid key index rank no nr entry exit")
_ENDS = [
    tuple(map(_names, pair.split("/")))
    for pair in (
        "from fromnode fromid fnode / to tonode toid tnode",
        "source src / target dst dest destination sink",
        "origin orig originid / destination dest destinationid",
        "inputid / targetid",
        "in / near",
        "tail / head",
        "von / nach",
        "origen origem origine desde / destino destination destinazione hasta",
        "откуда / куда",
        "出発地 起点 출발지 / 到着地 目的地 终点 終点 도착지",
    )
]
# These may also head coordinates or times, so the rows must look like edges too.
_WEAK_ENDS = [({"start"}, {"end"}), ({"u"}, {"v"}), ({"i"}, {"j"}), ({"de"}, {"a", "à", "vers"})]
_NUMBERED_END = re.compile(r"(?:node|vertex|city|stop|place|town|station|id)[12ab]")


def named(header: Cells, names: set[str]) -> list[int]:
    """The columns whose heading is one of the names, else those whose heading has one."""
    parts = [words(cell) for cell in header]
    exact = [i for i, heading in enumerate(parts) if "".join(heading) in names]
    return exact or [i for i, heading in enumerate(parts) if names.intersection(heading)]


def names_coordinates(header: Cells) -> bool:
    pairs = (("x", "y"), ("lat", "lon"))
    return any(named(header, AXES[a]) and named(header, AXES[b]) for a, b in pairs)


def edge_ends(header: Cells, *, weak: bool = False) -> tuple[int, int] | None:
    """The columns that are headed like the two ends of an edge."""
    axes = set().union(*AXES.values())
    header = ["" if axes.intersection(words(cell)) else cell for cell in header]
    for names in _WEAK_ENDS if weak else _ENDS:
        origins, destinations = (named(header, side) for side in names)
        if origins and destinations and origins[0] != destinations[0]:
            return origins[0], destinations[0]
    ends = [i for i, cell in enumerate(header) if _NUMBERED_END.fullmatch("".join(words(cell)))]
    return (ends[0], ends[1]) if weak and len(ends) == 2 else None
