"""The benches of the whole core, through the ports of `lamafd_top`."""
