"""Everything that writes files or runs tools."""
