"""What `exercises.sight` gives, as words, tables and figures for the pages of an exercise."""
