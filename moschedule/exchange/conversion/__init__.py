"""From a schedule, which counts hours, to a problem, which counts whole days."""
