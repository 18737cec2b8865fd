"""What users report as wrong in the data, and how managers resolved it."""
