"""Every request that a question makes of the store: the module, labels and samples."""
