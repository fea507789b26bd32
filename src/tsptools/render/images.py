"""Draws a panel's image with matplotlib, so that each of its pixels stays a square of one grey."""

import numpy as np
from matplotlib.axes import Axes

from tsptools.model.arrays import Singles


def draw(axes: Axes, image: Singles, *, vector: bool) -> None:
    """Fills the axes from their top left corner. The figure must have its final resolution."""
    greys = np.rint(255 * np.nan_to_num(image, nan=1)).astype(np.uint8)
    colors = np.dstack([greys] * 3)
    height, width = image.shape
    axes.set_axis_off()
    zoom = int(min(axes.bbox.width / width, axes.bbox.height / height))
    if vector or not zoom:
        axes.imshow(colors, origin="lower", interpolation="none" if vector else "antialiased")
        axes.set_anchor("NW")
    else:  # Resampling would make some pixels wider than others.
        zoomed = colors.repeat(zoom, axis=0).repeat(zoom, axis=1)
        left, bottom = round(axes.bbox.x0), round(axes.bbox.y1) - zoom * height
        axes.figure.figure.figimage(zoomed, left, bottom, origin="lower", zorder=1)
