"""One method a module. Each has `solve(instance, control) -> Answer`."""
