"""The Script page's form. It only carries text, which `Script` checks."""
