"""What a cluster does between its grid and the equalizer: in floating point, or bit-true."""
