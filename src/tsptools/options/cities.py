"""Finds the city that an option names."""

from tsptools.model.errors import DataError, warn
from tsptools.model.instance import Instance


def find_city(instance: Instance, name: str, flag: str) -> int:
    """The city that a user means: by its label, or failing that by its number from 1."""
    labels = instance.labels or ()
    short = name.isdecimal() and len(name) <= len(str(instance.n))
    numbered = int(name) - 1 if short and 1 <= int(name) <= instance.n else None
    for fold in (str, lambda text: text.strip().casefold()):
        wanted = fold(name)
        cities = [city for city, label in enumerate(labels) if fold(label) == wanted]
        if len(cities) == 1:
            if numbered not in (None, cities[0]):
                warn(f"{flag} {name} is taken as a label: that of city {cities[0] + 1}")
            return cities[0]
        if cities:
            raise DataError(
                f"{flag} {name}: cities {cities[0] + 1} and {cities[1] + 1} both have this label; "
                "give a number"
            )
    if numbered is not None:
        return numbered

    from difflib import get_close_matches

    if close := get_close_matches(name, labels, n=1):
        raise DataError(f"{flag} {name}: no city has this label; did you mean {close[0]!r}?")
    lack = "no city has this label" if labels else "the cities have no labels"
    lack = "there is no such city" if name.isdecimal() else lack
    raise DataError(f"{flag} {name}: {lack}; their numbers are 1 to {instance.n}")
