"""The records and blocks of a cluster with input = "grid", from its ports to H and y."""
