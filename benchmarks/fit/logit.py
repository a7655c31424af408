"""A conditional logit with a Gaussian prior, fitted by Newton's method.

Where the candidates c of a question q have the values x(c), the weights w minimize

    - Σ_q  share(q) · log Σ_{c right} p(c)  +  Σ_s (w_s - centre_s)² / 2 spread_s²,     p = softmax(x · w) within q

Several candidates may be right, so the loss is not convex. Steps use the curvature that it has where one is, which
always leads downhill.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

_MOST_STEPS = 200
_SETTLED = 1e-6


class Question(NamedTuple):
    """The values of its candidates, a row each, and which of them are right. At least one is."""

    values: Vector
    labels: Sequence[bool]
    share: float = 1


class Logit:
    """The likelihood of the right candidates of some questions."""

    def __init__(self, questions: Sequence[Question]) -> None:
        sizes = [len(each.labels) for each in questions]
        self._values = np.concatenate([each.values for each in questions])
        self._labels = np.concatenate([each.labels for each in questions])
        self._shares = np.array([each.share for each in questions])
        self._starts = np.cumsum([0, *sizes[:-1]])
        self._question_of = np.repeat(np.arange(len(sizes)), sizes)

    def loss(self, weights: Vector) -> float:
        scores = self._values @ weights
        return float(self._shares @ (self._log_total(scores) - self._log_total(self._of_right(scores))))

    def fitted(self, centre: Vector, spread: Vector) -> Vector:
        """The likeliest weights, if each is thought to lie within about `spread` of `centre`."""
        pull = spread**-2.0

        def objective(weights: Vector) -> float:
            return self.loss(weights) + float(pull @ (weights - centre) ** 2) / 2

        weights = centre.astype(float)
        for _ in range(_MOST_STEPS):
            slope, curvature = self._derivatives(weights)
            step = np.linalg.solve(curvature + np.diag(pull), slope + pull * (weights - centre))
            before = objective(weights)
            while (after := objective(weights - step)) > before:
                step /= 2
            weights = weights - step
            if before - after < _SETTLED:
                break
        return weights

    def _derivatives(self, weights: Vector) -> tuple[Vector, Vector]:
        scores = self._values @ weights
        chances, among_right = self._softmax(scores), self._softmax(self._of_right(scores))
        shares = self._shares[self._question_of]
        means = np.add.reduceat(chances[:, None] * self._values, self._starts)
        centred = self._values - means[self._question_of]
        return (shares * (chances - among_right)) @ self._values, (centred.T * (shares * chances)) @ centred

    def _of_right(self, scores: Vector) -> Vector:
        return np.where(self._labels, scores, -np.inf)

    def _log_total(self, scores: Vector) -> Vector:
        return np.logaddexp.reduceat(scores, self._starts)

    def _softmax(self, scores: Vector) -> Vector:
        return np.exp(scores - self._log_total(scores)[self._question_of])
