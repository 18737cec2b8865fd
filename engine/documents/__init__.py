"""Results as documents to print and hand over."""
