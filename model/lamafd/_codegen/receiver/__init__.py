"""The constants and tables of the blocks that only a design with input = "grid" has."""
