"""The U-Net's input image for each record, and beside it the target image."""

from collections.abc import Iterable, Iterator

import numpy as np

from tsptools.cnn import rasters
from tsptools.evaluation.verdict import solution
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.tours import existing
from tsptools.model.words import counted
from tsptools.render.panel import Box, Panel

_GAP = 8  # Pixels between the two images.


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    return map(_panel, records)


def _panel(record: Record) -> Panel:
    instance = record.instance
    try:
        pixels = rasters.pixels(instance)
    except DataError:
        cause = "only points in a plane or on the globe have a raster: use --style tour"
        raise DataError(cause, record.source) from None
    image = rasters.city_image(pixels)
    facts = [f"input: {counted(instance.n, 'city', 'cities')}"]
    if (tour := solution(record)) is not None:
        target = rasters.tour_image(pixels, existing(instance, tour), closed=not instance.open)
        image = np.hstack([image, np.full((len(image), _GAP), np.nan, image.dtype), target])
        facts.append(f"target: the {'reference tour' if record.tour is None else 'tour'}")
    height, width = image.shape
    return Panel(instance.name, " · ".join(facts), Box(0, 0, width, height), image=image)
