"""What most likely went wrong, and what would mend it: a change of the `query`, the `data` or the `ontology`."""
