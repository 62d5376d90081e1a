"""Other ways to solve the same problems. Each returns plans, for the plain evaluator to score."""
