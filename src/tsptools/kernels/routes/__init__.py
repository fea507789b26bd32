"""The search on the routes of several salesmen."""
