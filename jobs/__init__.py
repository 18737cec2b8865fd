"""Background work. A job is a database row, and the queue carries only ids."""
