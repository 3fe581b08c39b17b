"""The release, which a report states."""

__version__ = "0.3.0"
