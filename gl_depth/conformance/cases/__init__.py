"""The cases themselves, and the catalogue that finds them by id."""
