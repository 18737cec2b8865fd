"""The parameter form. Whatever has no field of its own is kept as YAML, so nothing is lost."""
