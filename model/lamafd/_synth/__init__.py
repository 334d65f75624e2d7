"""Area, logic depth and clock rate, by the open tools Yosys and nextpnr."""
