"""Everything on one machine, from one command."""
