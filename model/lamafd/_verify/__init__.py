"""Running simulators on golden vectors."""
