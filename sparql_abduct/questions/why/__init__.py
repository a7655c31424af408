"""Why a tuple is an answer, and what would take it out."""
