"""What can be proven: a bound on a plan's cost, and that no plan exists."""
