"""The "Did you mean" for a word that is not among the valid ones."""

import difflib
from collections.abc import Iterable


def suggestion(word: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, with a space before it, or nothing."""
    nearest = difflib.get_close_matches(word[:100].lower(), list(valid), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
