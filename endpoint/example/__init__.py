"""The bundled example: a season of concerts, with questions to ask about it."""

import json
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent
ONTOLOGY = str(_FOLDER / "ontology.ttl")
DATA = str(_FOLDER / "data.ttl")


def questions() -> list[dict[str, Any]]:
    """The bundled example's questions.

    Each has `id`, `topic`, `title`, `shows`, `query`, `answer` and `options`; some `reasoning` or `explore`.
    """
    return list(json.loads((_FOLDER / "questions.json").read_text(encoding="utf-8")))
