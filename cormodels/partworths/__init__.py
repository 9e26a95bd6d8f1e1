"""Attributes and their part-worths, which conjoint and choice models share."""
