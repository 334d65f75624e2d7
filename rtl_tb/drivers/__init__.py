"""The drivers, monitors and stimulus that the benches share."""
