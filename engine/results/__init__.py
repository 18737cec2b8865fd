"""What comes out of every model, and its summaries, tables and charts."""
