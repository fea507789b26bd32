"""Places on the globe: GeoJSON, GPX and KML, and the matrices of routing services."""
