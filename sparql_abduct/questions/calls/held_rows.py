"""The rows of inlined SERVICE clauses, kept out of a query's text until a store is to run it."""

import re
import uuid


class HeldRows:
    """Pieces of SPARQL text, each replaced by a comment. Parsing many rows here would outlast any deadline."""

    def __init__(self) -> None:
        self._mark = uuid.uuid4().hex
        self._pieces: list[str] = []

    def hold(self, piece: str) -> str:
        """Keeps the piece, and returns the comment that stands for it."""
        self._pieces.append(piece)
        return f"#{self._mark}:{len(self._pieces) - 1}\n"

    def put_back(self, text: str) -> str:
        """The text with each held piece in the place of its comment."""
        if not self._pieces:
            return text
        return re.sub(rf"#{self._mark}:(\d+)", lambda comment: self._pieces[int(comment[1])], text)
