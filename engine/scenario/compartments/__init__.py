"""The metapopulation model's sections."""
