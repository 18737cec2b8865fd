"""The forms that ask for a sweep or a search. They only carry text; the engine checks it."""
