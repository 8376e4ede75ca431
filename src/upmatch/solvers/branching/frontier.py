"""The nodes of the search that are still open, and the tree that the closed ones leave."""

import heapq
import itertools
from dataclasses import dataclass, field

import numpy as np

from upmatch.model.integers import Floats, Indices
from upmatch.model.search_tree import SearchTree, TreeNode
from upmatch.solvers.branching.knapsack import Knapsack
from upmatch.solvers.branching.subproblem import Subproblem

MOST_KEPT_NUMBERS = 3_000_000  # in a tree: some 50 MB when saved
_NUMBERS_PER_NODE = 40  # what a node weighs beside its arrays
_MOST_OPEN_NUMBERS = 10_000_000  # some 300 MB


class Branch:
    """A place in the tree. It is filled in one step, so that the tree is whole whenever Ctrl-C strikes."""

    def __init__(self) -> None:
        self.filled: tuple[TreeNode, list[Branch]] = TreeNode(), []


@dataclass(frozen=True, eq=False)
class Guess:
    """What a node learns from its parent's estimate: a point, and each variable's margin and gain there."""

    x: Floats
    margins: Floats
    gains: Floats


@dataclass(frozen=True, eq=False)
class OpenNode:
    """The points of `outer` from `low` to `high`, with a guess at the best. No plan here is below `bound`."""

    bound: int
    outer: Subproblem
    low: Indices
    high: Indices
    guess: Guess | None = None
    knapsack: Knapsack | None = None  # of `outer`, if it suits one
    branch: Branch = field(default_factory=Branch)


class Frontier:
    """The node of least bound comes first. Once too many are open, each is searched depth first."""

    def __init__(self, root: Subproblem) -> None:
        self._root, self._order = Branch(), itertools.count(0, -1)
        self._heap: list[tuple[int, int, OpenNode]] = []
        self._stack = [OpenNode(0, root, np.zeros_like(root.width), root.width, branch=self._root)]
        self._kept_numbers = self.closed = 0
        self.least: int | None = 0  # of the open nodes and the one in hand; `None` once there is none

    def take(self) -> OpenNode:
        return self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]

    def least_waiting(self) -> int | None:
        waiting = [*(entry[0] for entry in self._heap[:1]), *(node.bound for node in self._stack)]
        return min(waiting, default=None)

    def close(self, node: OpenNode, step: TreeNode, children: list[OpenNode]) -> None:
        self.closed += 1
        self._kept_numbers += _NUMBERS_PER_NODE + (len(step.tangents.shifts) if step.tangents else 0)
        if self.is_whole:
            node.branch.filled = step, [child.branch for child in children]
        for child in children:
            if len(self._heap) * (len(child.low) + _NUMBERS_PER_NODE) < _MOST_OPEN_NUMBERS:
                heapq.heappush(self._heap, (child.bound, next(self._order), child))
            else:
                self._stack.append(child)
        self.least = self.least_waiting()

    @property
    def is_whole(self) -> bool:
        """Whether the tree has every node that was closed."""
        return self._kept_numbers <= MOST_KEPT_NUMBERS

    def tree(self) -> SearchTree:
        nodes, waiting = [], [self._root]
        while waiting:
            step, children = waiting.pop().filled
            nodes.append(step)
            waiting += reversed(children)
        return SearchTree(tuple(nodes))
