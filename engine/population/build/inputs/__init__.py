"""The builder's input files, read and checked."""
