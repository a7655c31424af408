"""What all work runs on: the deadline, caches, and tables of options."""
