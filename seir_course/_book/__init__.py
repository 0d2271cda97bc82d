"""The book: building it, and storing the notebooks that it is built from."""
