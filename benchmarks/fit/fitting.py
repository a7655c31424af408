"""The weights that some choices give: which questions count how much, and how far a weight may leave its prior."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks.fit.choices import Choice
from benchmarks.fit.logit import Logit, Question
from sparql_abduct.fixes.candidates import Signal

# A data set with more questions than this counts as if it had so many.
_MOST_QUESTIONS = 80
# A prior is thought to be right to within about this many log-odds. A wider spread fits the confidences better, but
# turns the sign of some small weights, and puts the right fix first a little less often on the shared sets.
_SPREAD = 0.1
# The fit sees only the candidates that the searches let through, so it cannot judge the weights that steer those.
HELD_AT_PRIOR = (
    # Logarithms of chances, which are right as they are.
    *("peers-have-it", "value-chance"),
    # The order of the explanations.
    *("class-by-side-effect", "further-facts", "levels-moved", "loop-added", "unlike-members", "unused-name-added"),
    # The order of the repair search.
    *("edit-giving-up", "edit-guess", "edit-loosening", "edit-slip"),
)
_SPREAD_IF_HELD = 0.001
# Without the priors, all that is known is that weights are a few log-odds.
_SPREAD_AROUND_ZERO = 3.0


class Fitting:
    """Fits the signals' weights to the choices, with any one data set left out."""

    def __init__(self, choices: Sequence[Choice], signals: Sequence[Signal]) -> None:
        self._signals = signals
        self._column = {signal.name: column for column, signal in enumerate(signals)}
        weighed = [each for each in choices if any(each.labels)]
        sizes = Counter(each.data_set for each in weighed)
        self._questions = [
            (each.data_set, Question(self._values(each), each.labels, min(1, _MOST_QUESTIONS / sizes[each.data_set])))
            for each in weighed
        ]

    @property
    def priors(self) -> dict[str, float]:
        return dict(self._signals)

    def toward_priors(self, without: str = "") -> dict[str, float]:
        spread = [_SPREAD_IF_HELD if each.name in HELD_AT_PRIOR else _SPREAD for each in self._signals]
        return self._fitted(without, [each.prior for each in self._signals], spread)

    def toward_zero(self, without: str = "") -> dict[str, float]:
        return self._fitted(without, [0] * len(self._signals), [_SPREAD_AROUND_ZERO] * len(self._signals))

    def surprise(self, weights: Mapping[str, float], data_set: str) -> float:
        """The mean of -log of the confidence that the data set's right candidates get."""
        own = [question._replace(share=1) for name, question in self._questions if name == data_set]
        return Logit(own).loss(np.array([weights[each.name] for each in self._signals])) / len(own)

    def _fitted(self, without: str, centre: Sequence[float], spread: Sequence[float]) -> dict[str, float]:
        logit = Logit([question for name, question in self._questions if name != without])
        return dict(zip(self._column, logit.fitted(np.array(centre), np.array(spread)).tolist(), strict=True))

    def _values(self, choice: Choice) -> np.ndarray:
        values = np.zeros((len(choice.candidates), len(self._signals)))
        for row, candidate in enumerate(choice.candidates):
            for measure in candidate.measures:
                values[row, self._column[measure.signal.name]] += measure.value
        return values
