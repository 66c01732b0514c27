"""What users store: remembered settings, presets and the recipes of result layers. Each has a version."""
