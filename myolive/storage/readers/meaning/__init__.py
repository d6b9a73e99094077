"""What a table's columns and rows mean: channels, time, units and whatever else is there."""
