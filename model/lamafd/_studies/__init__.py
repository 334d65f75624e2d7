"""Measurements made on the models."""
