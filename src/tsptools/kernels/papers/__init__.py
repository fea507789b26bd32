"""The inner loops of the published methods and of our variants of them."""
