"""From a column of text to its meaning: its role, its unit and its exact numbers."""
