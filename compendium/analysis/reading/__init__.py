"""From a user's file to effects: its cells, its table, and a reading that is proposed, checked and decided on."""
