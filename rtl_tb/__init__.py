"""The cocotb benches of the RTL."""
