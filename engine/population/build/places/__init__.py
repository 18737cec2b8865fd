"""Where people spend their days."""
