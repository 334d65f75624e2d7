"""The commands as public functions: their defaults, their rules and their results."""
