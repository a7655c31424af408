"""The operators of the repair search: one kind of edit to a module, which is found by being here.

A module's functions sign up for the `occasions` on which they have something to propose. Its docstring ends with an
example, which the tests run: the lines `data`, `query`, `expected` and `corrected`, with `:` for any namespace.
"""

from importlib import import_module
from pkgutil import iter_modules

OPERATORS = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
