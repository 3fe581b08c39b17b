"""The estimators and tests. They hold statistics alone, and import nothing from the rest of the package."""
