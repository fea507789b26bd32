"""The shapes of the two networks. Every field is stored in a model, and keeps its meaning."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class GraphDesign:
    """Graph convolutions over the edges between near cities. They give each edge a logit."""

    arch: ClassVar[str] = "graph"
    logits: ClassVar[bool] = True

    width: int
    layers: int
    neighbours: int
    format: int = 1
    """The model format that brought its features. From 2 on it can refine a perturbed tour."""


@dataclass(frozen=True)
class UNetDesign:
    """The paper's 14 convolutions and 4 transposed ones, from one image to another."""

    arch: ClassVar[str] = "unet"
    format: ClassVar[int] = 1
    most_cities: ClassVar[int] = 1000  # More would crowd the image, and every pair is scored.

    widths: tuple[int, ...]
    """The channels at each of the five resolutions, from the finest."""
    fold: int
    """Space-to-depth: each block of fold x fold pixels becomes one pixel with more channels."""
    normalised: bool
    """Instance normalisation at the three coarsest resolutions. Without it, most channels die."""
    logits: bool
    """Whether it was trained with cross-entropy instead of the paper's squared error."""


Design = GraphDesign | UNetDesign
DESIGNS: dict[str, type[Design]] = {"graph": GraphDesign, "unet": UNetDesign}


def to_fields(design: Design) -> dict[str, Any]:
    fields = {"arch": design.arch, **asdict(design)}
    return {name: value for name, value in fields.items() if (name, value) != ("format", 1)}


def from_fields(fields: dict[str, Any]) -> Design:
    """Raises KeyError, TypeError or ValueError for what `to_fields` would not have written."""
    values: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()
    }
    design = DESIGNS[values.pop("arch")](**values)
    if isinstance(design, GraphDesign):
        sizes, valid = [*values.values()], 4 <= design.neighbours <= 32 and design.format in (1, 2)
    else:
        sizes = [*design.widths, design.fold]
        valid = len(design.widths) == 5 and design.fold in (1, 2, 4)
    if not valid or not all(type(size) is int and 0 < size <= 4096 for size in sizes):
        raise ValueError("its sizes are out of range")
    return design
