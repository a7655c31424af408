"""The best fix for each member of a gap. All members are worked on together, so that they share their requests."""
