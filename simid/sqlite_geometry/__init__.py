"""A GeoDjango backend over stock SQLite."""
