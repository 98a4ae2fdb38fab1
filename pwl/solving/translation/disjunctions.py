"""Special ordered sets and semi-continuous variables, written with binaries.

Both say that a column is 0 unless a binary opens it: ``low * open <= x <= high * open``. HiGHS has
no sets, and it cuts a semi-continuous variable down to 1e5.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse

from pwl.solving.program import INTEGER, Program

NO_LIMIT = 1e60
"""Stands for a bound that is infinite. Only the careful search can take such a coefficient."""


class Disjunctions:
    def __init__(
        self, stated: Program, semi: np.ndarray, sets: Iterable[tuple[int, np.ndarray, float]]
    ) -> None:
        """``sets`` is as ``ordered_sets`` gives them, with columns in place of labels."""
        self.stated = replace(stated, lower=np.where(semi, 0, stated.lower))
        columns = np.flatnonzero(semi)
        members, low, high = [columns], [stated.lower[columns]], [stated.upper[columns]]
        opens, groups = [sparse.eye_array(len(columns))], [np.arange(len(columns))]
        for kind, table, most in sets:
            count, size = table.shape
            if size > kind:
                # Binary k opens the members k to k + kind - 1.
                window = sum(sparse.eye_array(size, size - kind + 1, k=-k) for k in range(kind))
                live = table.ravel() >= 0
                opened = sparse.kron(sparse.eye_array(count), window, format="csr")[live]
                needed = np.flatnonzero(opened.sum(axis=0))
                opens.append(opened[:, needed])
                groups.append(
                    sum(map(len, groups))
                    + np.unique(needed // (size - kind + 1), return_inverse=True)[1]
                )
                members.append(columns := table.ravel()[live])
                low.append(self.stated.lower[columns].clip(max=0))
                high.append(stated.upper[columns].clip(0, most))
        self.members = np.concatenate(members)
        self._low, self._high = (np.concatenate(v).clip(-NO_LIMIT, NO_LIMIT) for v in (low, high))
        self._opens = sparse.csr_array(sparse.block_diag(opens))  # (members, binaries)
        self._opens.eliminate_zeros()
        self._group = np.unique(np.concatenate(groups), return_inverse=True)[1]  # (binaries,)

    def program(self) -> tuple[Program, np.ndarray]:
        """With the binaries and their rows last; and the column that each new row is about."""
        (count, binaries), first = self._opens.shape, len(self.stated.cost)
        if not count:
            return self.stated, self.members
        program = self.stated.with_columns(
            sparse.csr_array((len(self.stated.row_lower), binaries)), 1
        )
        program.kinds[first:] = INTEGER
        pick = sparse.csr_array((np.ones(count), (np.arange(count), self.members)), (count, first))
        has_low = self._low != 0
        one_of = sparse.csr_array((np.ones(binaries), (self._group, first + np.arange(binaries))))
        rows = sparse.vstack(
            [
                sparse.hstack([pick, -sparse.diags_array(self._high) @ self._opens]),
                sparse.hstack([-pick, sparse.diags_array(self._low) @ self._opens], "csr")[has_low],
                one_of,
            ],
            format="csr",
        )
        upper = np.repeat([0.0, 1.0], [count + has_low.sum(), one_of.shape[0]])
        about = np.concatenate([self.members, self.members[has_low], np.full(one_of.shape[0], -1)])
        return program.with_rows(rows, upper - np.inf, upper), about

    def completed(self, values: np.ndarray, column_scale: np.ndarray) -> np.ndarray:
        """The stated columns' values, and the binaries that leave the least shut out."""
        if not len(self.members):
            return values
        size, least = (
            np.abs(values[self.members]),
            self._low.clip(min=0) * column_scale[self.members],
        )
        worth = self._opens.T @ (size - least / 2)  # (binaries,)
        used = self._opens.T @ (size > 0)  # a far point's weight may be too small to add to worth
        order = np.lexsort([-used, -worth, self._group])
        best = order[np.diff(self._group[order], prepend=-1) > 0]
        binaries = np.zeros(len(worth))
        binaries[best] = worth[best] > 0
        return np.concatenate([values, binaries])
