"""Which methods suit a data set, and what they say. Nothing here draws or prints."""
