"""The release number, on its own so that the build can read it."""

VERSION = "0.2.0"
