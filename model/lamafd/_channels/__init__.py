"""Channels, and the stimulus that is sent through them."""
