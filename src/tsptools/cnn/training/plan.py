"""The hyperparameters of a training, and their presets."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from tsptools.cnn.design import Design, GraphDesign, UNetDesign

RULES = ("stable", "paper")
"""The rules of reinforcement learning."""

_WARM_UP = 0.02  # The share of a training in which the learning rate rises.
_COOL_DOWN = 0.7  # The share in which it falls to 0.
# At a higher rate, the paper's rule diverges sooner. At a tenth of this, it learns nothing.
_PAPER_RATE = 1e-5
# The stable rule's share of the preset's rate. More learns faster, but at first harms the model.
_STABLE_SHARE = 0.25


class Preset(NamedTuple):
    design: Design
    batch_size: int
    optimiser: str
    learning_rate: float


PRESETS = {
    "light": {
        "graph": Preset(GraphDesign(32, 16, 10, 2), 8, "muon", 6e-3),
        "unet": Preset(UNetDesign((16, 32, 64, 96, 64), 2, True, True), 8, "muon", 3e-3),
    },
    "full": {
        "graph": Preset(GraphDesign(128, 24, 10, 2), 32, "muon", 3e-3),
        "unet": Preset(UNetDesign((32, 64, 128, 256, 512), 1, False, False), 32, "adam", 1e-3),
    },
}


@dataclass(frozen=True)
class Plan:
    """The hyperparameters. With the design and the records, they determine the trained model."""

    batches: int | None
    """None leaves the end to the time limit."""
    batch_size: int
    optimiser: str
    learning_rate: float
    seed: int
    validation: int
    """The most records that are held out."""
    time_limit: float | None = None
    rule: str | None = None
    """One of RULES, or None for supervised learning."""
    epsilon: float | None = None
    """The chance of a random edge in the paper's rule."""
    init: str | None = None
    """The digest of the model that it starts from."""

    def rate(self, progress: float) -> float:
        """The learning rate once that share of the training is done."""
        if self.rule == "paper":
            return self.learning_rate
        return self.learning_rate * min(progress / _WARM_UP, 1, (1 - progress) / _COOL_DOWN)


FORMER_DESIGNS = {"light": GraphDesign(32, 16, 8), "full": GraphDesign(128, 24, 10)}
"""The graph presets of model format 1. A training that began with one goes on with it."""


def preset_for(design: Design, rule: str | None) -> Preset:
    """The settings for a design: the full preset's if it has that shape, else the light one's."""
    full, light = PRESETS["full"][design.arch], PRESETS["light"][design.arch]
    shape = (
        replace(design, logits=False)
        if isinstance(design, UNetDesign)
        else replace(design, format=2)
    )
    preset = full if shape == full.design else light
    if rule == "paper":
        return preset._replace(optimiser="adam", learning_rate=_PAPER_RATE)
    return preset._replace(learning_rate=preset.learning_rate * _STABLE_SHARE) if rule else preset
