"""Exact columns, problems, limits, plans and errors."""
