"""The floating-point reference and its state evolution."""
