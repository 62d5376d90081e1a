"""MS Project's XML files."""
