"""What the data makes likely: bounded samples of the store, an individual's peers, counts over them, and names."""
