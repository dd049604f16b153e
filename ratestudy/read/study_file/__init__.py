"""The study file: its YAML, its overlays, and the base of the input models."""
