"""Checked keys and values, as scenarios and recipes are written."""
