"""Methods that read selection from the relation between effects and their precision."""
