"""Golden vectors and dumps: writing, reading and comparing them."""
