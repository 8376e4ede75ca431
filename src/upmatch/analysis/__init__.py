"""Questions about a problem beyond its best plan."""
