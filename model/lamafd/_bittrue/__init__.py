"""The bit-true model: the specification that the HLS kernel and the RTL match."""
