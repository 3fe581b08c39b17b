"""Compiled numerical code: arrays in, arrays out, no input checks. Not public API."""
