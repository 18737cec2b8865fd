"""Users, their roles, their passwords and their API tokens."""
