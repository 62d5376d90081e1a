"""The pymoo problem, its operators and `solve`."""
