"""Questions about classes and properties themselves, and class expressions in queries."""
