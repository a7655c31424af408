"""The workbench. `make page` builds static/ from src/, and the result is committed so that users need no Node."""

from pathlib import Path

STATIC = Path(__file__).parent / "static"
