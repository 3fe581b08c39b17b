"""What an analysis found, as sentences, tables, plots, a page and JSON. It fits no model."""
