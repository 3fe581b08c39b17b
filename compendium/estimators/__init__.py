"""A folder for each family of methods. `catalogue.py` lists them all."""
