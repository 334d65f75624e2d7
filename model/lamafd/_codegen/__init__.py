"""Generated sources, design files and the export."""
