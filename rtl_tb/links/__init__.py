"""The benches of a link's blocks, and of the tops for separate chips."""
