"""Notices where data that is inconsistent already could excuse a contradiction.

An explanation may not bring a new contradiction. Facts that contradict for a fresh individual therefore pass for a
stored one that breaks the same constraint anyway. Mode `representative` does not try stored individuals where a
fresh one could stand, so its result is incomplete if the data has such a breach.
"""

import math
from collections import defaultdict
from collections.abc import Collection

from sparql_abduct.logic.atoms import constants_of, rename
from sparql_abduct.logic.rules import Concept, risen
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank, value_test
from sparql_abduct.reasoner.evaluation.contradiction import Contradiction
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Selection, select
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW, windows

_DIFFER = value_test("!sameTerm(?v0, ?v1)")


class Excuses:
    """The constraints that candidates broke at fresh individuals.

    A stored individual that breaks one already would be excused, so if the data has one the result is incomplete.
    """

    def __init__(self) -> None:
        self._breaches: dict[TabledEvaluator, dict[Selection, None]] = defaultdict(dict)

    def note(self, contradiction: Contradiction, values: Collection[Term], data: TabledEvaluator) -> None:
        """Keeps the contradiction as a pattern, to be looked for in the data.

        `values` are the blank terms that stand for values still to choose.
        """
        blanks = [term for term in constants_of(contradiction.atoms) if is_blank(term)]
        if set(blanks).issubset(values):
            return
        variables: dict[Argument, Argument] = {term: number for number, term in enumerate(blanks)}
        atoms: list[Atom] = [*contradiction.atoms, *((_DIFFER, *pair) for pair in contradiction.merges())]
        self._breaches[data][Selection(tuple(rename(atom, variables) for atom in atoms), ())] = None

    def are_in_data(self, most_rows: float) -> bool | None:
        """Whether the data has one of the breaches. None if that takes more rows to tell."""
        is_known = True
        for data, breaches in self._breaches.items():
            undecided = list(breaches)
            for window in windows(math.inf) if most_rows == math.inf else windows():
                tables = select(data, undecided, window)
                if any(table.rows for table in tables):
                    return True
                undecided = [breach for breach, table in zip(undecided, tables, strict=True) if not table.is_whole]
                if not undecided or window >= most_rows:
                    break
            is_known &= not undecided
        return False if is_known else None


def is_nowhere(clash: Concept, data: TabledEvaluator) -> bool:
    """Whether a first window of the data shows that no individual has the clash, or implies one that has it."""
    tables = select(data, [Selection(((each, 0),), ()) for each in {clash: None, risen(clash): None}], 8 * FIRST_WINDOW)
    return all(table.is_whole and not table.rows for table in tables)
