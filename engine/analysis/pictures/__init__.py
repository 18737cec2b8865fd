"""Pictures that the command line and documents share. They import matplotlib, which is slow."""
