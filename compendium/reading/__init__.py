"""From a user's file to a table of effects: cells, then a table, then the columns that matter."""
