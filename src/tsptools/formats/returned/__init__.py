"""Solutions that come back as our own CSV, xlsx, GeoJSON or GPX, perhaps edited by a person."""
