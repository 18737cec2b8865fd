"""People, where they live and whom they meet."""
