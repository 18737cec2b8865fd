"""The forms that ask for a sweep, a search or a fit. They only carry text; the engine checks it."""
