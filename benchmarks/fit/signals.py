"""The signals that the product declares, and the file that holds their weights."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import sparql_abduct
from sparql_abduct.fixes import weights
from sparql_abduct.fixes.candidates import Signal

TABLE = Path(weights.__file__)
_HEAD = '''"""The table of weights: the log-odds that one unit of each signal adds to a candidate.

`python -m benchmarks.fit write` writes this file. Each signal is described where it is declared.
"""

from collections.abc import Mapping

WEIGHTS: Mapping[str, float] = {
'''


def declared_signals() -> list[Signal]:
    """Every signal that is a constant of one of the library's modules, by name."""
    names = (module.name for module in walk_packages(sparql_abduct.__path__, f"{sparql_abduct.__name__}."))
    constants = (value for name in names for value in vars(import_module(name)).values())
    return sorted({each for each in constants if isinstance(each, Signal)})


def table_text(fitted: Mapping[str, float]) -> str:
    lines = (f'    "{name}": {round(weight, 2) + 0.0},\n' for name, weight in sorted(fitted.items()))
    return f"{_HEAD}{''.join(lines)}}}\n"
