"""The area of the blocks that only a design with input = "grid" has, in LUT equivalents."""
