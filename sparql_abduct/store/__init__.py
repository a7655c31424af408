"""The transport to a triplestore, embedded or remote, and the summary of its data. It imports no reasoner."""
