"""One analysis of a user's data, and the ways to show it: in words, in a terminal, as JSON and as a page."""
