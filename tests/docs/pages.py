"""The pages of the manual, and their fenced blocks."""

import re
from dataclasses import dataclass
from textwrap import dedent

from tests.support.servers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^(?P<mark> *<!-- not run.*\n)? *```(?P<language>\w*)\n(?P<text>(?s:.*?))^ *```$", re.MULTILINE)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    line: int
    follows_another: bool


def blocks_of(page):
    """Those that are not marked as not run."""
    text = page.read_text(encoding="utf-8")
    blocks, end = [], 0
    for found in FENCED.finditer(text):
        if not found["mark"]:
            line = text.count("\n", 0, found.start()) + 1
            blocks.append(Block(found["language"], dedent(found["text"]), line, not text[end : found.start()].strip()))
            end = found.end()
    return blocks


def prose_of(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))
