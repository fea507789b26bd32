"""The paper's U-Net: 14 convolutions and 4 transposed ones, leaky ReLU 0.2, a linear output."""

import keras
import tensorflow as tf

from tsptools.cnn.design import UNetDesign
from tsptools.cnn.rasters import SIDE
from tsptools.cnn.training.network import Network, Tensors, edge_loss

_SLOPE = 0.2
_EPSILON = 2**-7  # Added under the square root in instance normalisation.
# The loss is the loss on edges + this * the loss on pixels. More gives cleaner images, but worse
# edge values.
_PIXEL_SHARE = 0.3
_LOGIT_SCALE, _PRIOR = 4.0, -2.0  # Logits range wider than a fresh layer's outputs.


class UNet(Network):
    def __init__(self, design: UNetDesign) -> None:
        super().__init__()
        self.design = design
        widths = design.widths
        self.first = _convolution("first", widths[0], gain=4)  # Most pixels are 0.
        self.downs = [_convolution(f"down{i}", widths[i + 1], 4, 2) for i in range(4)]
        self.encoders = [_convolution(f"encoder{i}", widths[i + 1]) for i in range(4)]
        self.ups = [
            _convolution(f"up{i}", widths[i], 4, 2, keras.layers.Conv2DTranspose, gain=2)
            for i in range(4)
        ]
        self.decoders = [_convolution(f"decoder{i}", widths[i]) for i in range(4)]
        self.last = _convolution("last", design.fold**2, gain=0.1)
        coarse = [*self.downs[1:], *self.encoders[1:], *self.ups[2:], *self.decoders[2:]]
        self.shifts = {
            layer.name: self.add_weight((layer.filters,), "zeros", name=f"{layer.name}_bias")
            for layer in (coarse if design.normalised else ())
        }
        self({"image": tf.zeros([2, SIDE, SIDE, 1])})  # This makes the weights.

    def call(self, inputs: Tensors) -> tf.Tensor:
        fold = self.design.fold
        x = inputs["image"] if fold == 1 else tf.nn.space_to_depth(inputs["image"], fold)
        x = self._activated(x, self.first)
        skipped = []
        for down, encoder in zip(self.downs, self.encoders, strict=True):
            skipped.append(x)
            x = self._activated(self._activated(x, down), encoder)
        for up, decoder, skip in reversed([*zip(self.ups, self.decoders, skipped, strict=True)]):
            x = self._activated(tf.concat([self._activated(x, up), skip], 3), decoder)
        x = tf.cast(self.last(x), tf.float32)
        x = x if fold == 1 else tf.nn.depth_to_space(x, fold)
        return _LOGIT_SCALE * x + _PRIOR if self.design.logits else x

    def _activated(self, x: tf.Tensor, layer: keras.Layer) -> tf.Tensor:
        x = layer(x)
        if layer.name in self.shifts:
            x = tf.nn.bias_add(_normalised(x), tf.cast(self.shifts[layer.name], x.dtype))
        return tf.nn.leaky_relu(x, _SLOPE)

    def supervised_loss(self, output: tf.Tensor, batch: Tensors) -> tf.Tensor:
        if not self.design.logits:
            return _weighted_sum(tf.square(batch["target_image"] - output), batch)
        on_pixels = tf.nn.sigmoid_cross_entropy_with_logits(batch["target_image"], output)
        terms = batch["term_weights"] * tf.gather(tf.reshape(output, [-1]), batch["term_pixels"])
        values = tf.math.unsorted_segment_sum(terms, batch["term_edges"], tf.size(batch["labels"]))
        return edge_loss(values, batch) + _PIXEL_SHARE / SIDE**2 * _weighted_sum(on_pixels, batch)

    def paper_rule_loss(self, output: tf.Tensor, batch: Tensors) -> tf.Tensor:
        return _weighted_sum(output * batch["target_image"], batch)


def _convolution(
    name: str,
    channels: int,
    size: int = 3,
    stride: int = 1,
    kind: type[keras.Layer] = keras.layers.Conv2D,
    gain: float = 1.3,
) -> keras.Layer:
    initializer = keras.initializers.VarianceScaling(gain**2, distribution="untruncated_normal")
    return kind(channels, size, stride, "same", kernel_initializer=initializer, name=name)


def _normalised(images: tf.Tensor) -> tf.Tensor:
    """Instance normalisation: each channel of each image gets mean 0 and variance 1."""
    x = tf.cast(images, tf.float32)
    x -= tf.reduce_mean(x, [1, 2], keepdims=True)
    x *= tf.math.rsqrt(tf.reduce_mean(x * x, [1, 2], keepdims=True) + _EPSILON)
    return tf.cast(x, images.dtype)


def _weighted_sum(images: tf.Tensor, batch: Tensors) -> tf.Tensor:
    return tf.reduce_sum(batch["weight"] * tf.reduce_sum(images, [1, 2, 3]))
