"""Learned edge values, after Miki, Yamamoto and Ebara. Only `training` imports TensorFlow."""
