"""From bytes to typed cells and back, for any table. Knows nothing about scheduling."""
