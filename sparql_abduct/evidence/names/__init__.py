"""The names of terms: their labels, the search for a term by its name, and how alike two names are."""
