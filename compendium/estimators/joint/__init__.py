"""The joint step model for dependent effects."""
