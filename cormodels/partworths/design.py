"""The attributes of products: how its terms nest, overlap and correlate."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..formula import Levels, category_index, offsets
from ..linalg import inverse_root, outer, reciprocal, residual, start_vectors
from ..results.dimensions import with_dimensions

_UNCORRELATED = 1e-9


class Design:
    """Stacked terms, with `joint`, the share of the observations in each pair of levels."""

    def __init__(self, terms: Sequence[Levels], joint: Array) -> None:
        self.terms, self.joint, self.mass = terms, joint, joint.diagonal()
        self.spans = offsets(terms)
        self.names = [term.name for term in terms]
        self.lower = [[s for s, part in enumerate(terms) if part.parts < t.parts] for t in terms]

    @property
    def highest(self) -> list[int]:
        """The terms that no other contains."""
        return [t for t in range(len(self.terms)) if not any(t in lower for lower in self.lower)]

    @cached_property
    def index(self) -> pd.MultiIndex:
        return category_index(self.terms)

    @cached_property
    def covariance(self) -> Array:
        """The covariance matrix of the levels' indicators."""
        return self.joint - np.outer(self.mass, self.mass)

    def _explained_away(self, t: int, scaled: Array, root: Array) -> Array:
        """Return what term t is taken net of: the constant, and the terms that it contains."""
        own = self.spans[t]
        lower = [scaled[..., own, self.spans[s]] for s in self.lower[t]]
        for i, s in enumerate(self.lower[t]):
            if (basis := self.terms[s].basis) is not None:
                lower[i] = lower[i] @ (root[..., self.spans[s], None] * basis)
        return np.concatenate([root[..., own, None], *lower], axis=-1)

    def whiten(self, joint: Array) -> tuple[Array, Array]:
        """Return W such that the part-worths are W'W Cov(Z, y), and which levels that identifies.

        Least squares leaves part-worths open wherever terms overlap. Adding the squares of the
        conditions (each term net of what it contains) to the normal equations closes exactly
        those directions, and changes no fit. `joint` may be a stack of tables.
        """
        whitener, null = self._solve(joint)
        return whitener, (null**2).sum(axis=-2) < 1e-12

    def _solve(self, joint: Array) -> tuple[Array, Array]:
        """Return W, and as rows the changes to the part-worths that no data could notice."""
        normal, root = self._normal(joint)
        if self.basis is None:
            whitener, null = inverse_root(normal)
            null = null * np.where(root > 0, reciprocal(root), 1)[..., None, :]
            return whitener * reciprocal(root)[..., None, :], null
        lengths = np.linalg.norm(root[..., None] * self.basis, axis=-2, keepdims=True)
        basis = self.basis / np.where(lengths > 0, lengths, 1)
        lifted = root[..., None] * basis
        whitener, null = inverse_root(lifted.swapaxes(-1, -2) @ normal @ lifted)
        return whitener @ basis.swapaxes(-1, -2), null @ basis.swapaxes(-1, -2)

    @cached_property
    def basis(self) -> Array | None:
        """Columns that span the part-worths, if linear terms restrict them."""
        if not any(term.linear for term in self.terms):
            return None
        blocks = (np.eye(len(term)) if term.basis is None else term.basis for term in self.terms)
        return scipy.linalg.block_diag(*blocks)

    def _normal(self, joint: Array) -> tuple[Array, Array]:
        """Return the normal equations with the conditions, scaled by the levels' root masses."""
        root = np.sqrt(np.diagonal(joint, axis1=-2, axis2=-1))
        scaled = joint * outer(reciprocal(root), reciprocal(root))
        normal = scaled - outer(root, root)
        for t, span in enumerate(self.spans):
            conditions = self._explained_away(t, scaled, root)
            normal[..., span, span] += conditions @ conditions.swapaxes(-1, -2)
        return normal, root

    @cached_property
    def _whitened(self) -> tuple[Array, Array, Array]:
        whitener, null = self._solve(self.joint)
        return whitener, (null**2).sum(axis=0) < 1e-12, start_vectors(len(null))[:, 0] @ null

    @property
    def drift(self) -> Array:
        """An arbitrary change to the part-worths that no data could notice; 0 if there is none."""
        return self._whitened[2]

    @property
    def whitener(self) -> Array:
        return self._whitened[0]

    @property
    def identified(self) -> Array:
        return self._whitened[1]

    def part_worths(self, covariances: Array) -> Array:
        """Return the part-worths of variables that have these covariances with the levels."""
        return self.whitener.T @ (self.whitener @ covariances)

    @cached_property
    def inverse(self) -> Array:
        """The matrix that turns covariances with the levels into part-worths."""
        return self.whitener.T @ self.whitener

    @cached_property
    def rank(self) -> int:
        """The model's degrees of freedom: the trace of its projection."""
        return round(float(np.vdot(self.inverse, self.covariance)))

    @property
    def confounded(self) -> list[str]:
        return [self.names[t] for t, own in enumerate(self.spans) if not self.identified[own].all()]

    @cached_property
    def _scaled(self) -> Array:
        return self.joint / np.sqrt(np.outer(self.mass, self.mass))

    def restricted(self, t: int, values: Array) -> Array:
        """Keep what the scores of term t can show of its rows, scaled by their root masses."""
        if (basis := self.terms[t].basis) is None:
            return values
        return values - residual(values, np.sqrt(self.mass[self.spans[t], None]) * basis)

    def net(self, t: int, values: Array) -> Array:
        """Take the same net of what the term contains."""
        away = self._explained_away(t, self._scaled, np.sqrt(self.mass))
        return residual(self.restricted(t, values), away)

    def _net_pairs(self) -> tuple[Array, Array]:
        """Return the scaled table with each term taken net, and its pairs that are not zero."""
        table, starts = self._scaled, [span.start for span in self.spans]
        nets = [self.net(t, np.eye(len(term))) for t, term in enumerate(self.terms)]
        netted = scipy.sparse.block_diag(nets, "csr")
        table = netted @ (netted @ table).T
        squares = np.add.reduceat(np.add.reduceat(table**2, starts, axis=1), starts)
        return table, np.argwhere(np.triu(squares, 1) > _UNCORRELATED**2)

    @cached_property
    def is_orthogonal(self) -> bool:
        return not len(self._net_pairs()[1])

    @cached_property
    def correlated(self) -> pd.Series:
        """The largest canonical correlation of each pair of terms that is not orthogonal."""
        table, pairs = self._net_pairs()
        found = {
            f"{self.names[s]} and {self.names[t]}": np.linalg.norm(
                table[self.spans[s], self.spans[t]], 2
            )
            for s, t in pairs
        }
        correlations = pd.Series(found, dtype=float, name="correlation")
        return correlations.sort_values(ascending=False, kind="stable")

    @cached_property
    def margin_terms(self) -> list[Levels]:
        """The variables of the crossed terms, each once."""
        crossed = [term for term in self.terms if len(term.variables) > 1]
        margins = {v.name: term.margin(v.name) for term in crossed for v in term.variables}
        return list(margins.values())

    def summing(self, terms: Sequence[Levels]) -> Array:
        """Return the 0/1 matrix that sums the model's levels into those of terms they contain."""
        blocks = [np.empty((0, len(self.mass)))]
        for term in terms:
            t = next(t for t, own in enumerate(self.terms) if term.parts <= own.parts)
            blocks.append(np.zeros((len(term), len(self.mass))))
            blocks[-1][self.terms[t].within(term), np.arange(len(self.mass))[self.spans[t]]] = 1
        return np.vstack(blocks)

    def totals(self, term: Levels, part_worths: Array) -> Array:
        """Average, within each level of a margin or term, the terms that it is part of.

        Their lower-order terms count too, so the result is the same in either coding.
        """
        related = np.zeros(len(self.mass), dtype=bool)
        for t, own in enumerate(self.terms):
            for s in (t, *self.lower[t]) if term.parts <= own.parts else ():
                related[self.spans[s]] = True
        summing = self.summing([term])
        sums = summing @ self.joint[:, related] @ part_worths[related]
        return sums / (summing @ self.mass)[:, None]

    def margins(self, part_worths: Array) -> pd.DataFrame:
        values = [part_worths[:0], *(self.totals(m, part_worths) for m in self.margin_terms)]
        return with_dimensions(np.vstack(values), category_index(self.margin_terms))

    def importance(self, part_worths: Array) -> Array:
        """Return each term's range as a share of the sum of ranges; levels are on the last axis."""
        ranges = np.stack([np.ptp(part_worths[..., span], axis=-1) for span in self.spans], axis=-1)
        return ranges * reciprocal(ranges.sum(axis=-1, keepdims=True))

    def shares(self, part_worths: Array) -> pd.Series:
        """Label the importance of one set of part-worths."""
        terms = pd.Index(self.names, name="term")
        return pd.Series(self.importance(part_worths), terms, name="importance")
