"""Run the methods that suit a data set. `report` holds and shows what they find."""
