"""From each area's counts to its people, households and families."""
