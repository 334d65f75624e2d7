"""Finding tools, and writing results safely."""
