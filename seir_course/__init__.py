"""Epidemic models, declared once as flows between compartments."""
