"""What a problem and a plan are, and what a plan scores. Imports no other folder."""
