from enum import IntEnum

from tsptools.model.arrays import Cities, Floats

class Formula(IntEnum):
    EUCLIDEAN = 0
    ROUNDED = 1
    CEILING = 2
    THOUSANDTHS = 3
    MANHATTAN = 4
    MAXIMUM = 5
    ATT = 6
    HAVERSINE = 7
    GEO = 8
    GEOM = 9
    LOOKUP = 10

def embed(formula: Formula, coords: Floats) -> Floats: ...
def edge_lengths(
    formula: Formula, data: Floats, origins: Cities, destinations: Cities
) -> Floats: ...
def is_symmetric(matrix: Floats) -> bool: ...
