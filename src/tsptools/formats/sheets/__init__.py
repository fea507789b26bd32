"""Spreadsheets: lists of points and matrices, as people and programs save them."""
