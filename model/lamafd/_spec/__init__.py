"""What is being built: the design, its constellation, formats and parallelism."""
