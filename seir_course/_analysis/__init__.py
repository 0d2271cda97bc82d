"""What a model implies without being run: R0, equilibria and their stability."""
