"""A bench for each block, which compares its module with the model."""
