"""The guided genetic algorithm: each mutation is a draw from all one-token changes, by their fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from numpy.random import Generator

from sqlsel.engines.coding import Matrix, canonical, size
from sqlsel.engines.protocol import Opening
from sqlsel.search.landscape import Constraints, Landscape, fill, tokens_of
from sqlsel.search.tasks import Tasks

_ROUND = 20  # mutations between one breeding and the next
_ADD, _MOVE = 0.3, 0.15  # the chances that a mutation takes no token out, and that it refills elsewhere
_RESTART, _REBUILD = 0.1, 0.4  # the chances that breeding starts a member afresh, and from part of the best


@dataclass
class Member:
    price: float  # the fall in loss that one token must bring; a higher one also makes the draws more random
    matrix: Matrix
    loss: float = 0.0


def evolve(landscape: Landscape, prices: Sequence[float], iterations: int, tasks: Tasks) -> None:
    """Run one member at each price, lowest first. What they find is in `landscape.front`."""
    from sqlsel.search.kernels import draw

    rng, constraints = tasks.rng(), landscape.constraints
    members = [Member(price, first_matrix(rng, constraints)) for price in prices]
    if constraints.start:
        landscape.losses([member.matrix for member in members])
    # At this sharpness, all the useless tokens together are as likely to be drawn as no token.
    sharpness = math.log(len(landscape.costs))
    for iteration in range(1, iterations + 1):
        tasks.check()
        chances = rng.random((len(members), 4)).tolist()
        drawn = zip(members, chances, strict=True)
        openings = [open_slot(member.matrix, constraints, *row[:3]) for member, row in drawn]
        for member, opening, losses, row in zip(
            members, openings, landscape.refills(openings), chances, strict=True
        ):
            token = draw(losses, landscape.costs, member.price, sharpness, row[3])
            if token >= 0:
                member.matrix = fill(opening, token if token < len(losses) - 1 else None)
                member.loss = losses[token]
        if iteration % _ROUND == 0:
            if landscape.solved:
                return
            cross_dimensions(rng, landscape, members)
            exchange_prices(constraints, members)
            restart_some(rng, landscape, members)


def first_matrix(rng: Generator, constraints: Constraints) -> Matrix:
    """Return the starting query, or nothing, with each pinned token in some dimension."""
    dimensions = [list(tokens) for tokens in constraints.start or [()] * max(constraints.dimensions)]
    for token in sorted(constraints.pinned - constraints.start_tokens):
        dimensions[rng.integers(len(dimensions))].append(token)
    return canonical(dimensions)


def open_slot(matrix: Matrix, constraints: Constraints, kind: float, which: float, where: float) -> Opening:
    """By three uniform chances, take out one token or none, and open a dimension: mostly the one it left.

    >>> open_slot(((1, 2), (3,)), Constraints((1, 2), 15, 0), kind=0.5, which=0.0, where=0.0)
    Opening(others=((3,),), tokens=(2,))
    """
    if len(matrix) < min(constraints.dimensions) and size(matrix) < constraints.max_tokens:
        return Opening(matrix, ())
    free = [
        (at, token) for at, tokens in enumerate(matrix) for token in tokens if token not in constraints.pinned
    ]
    dimensions, opened = [*matrix, ()], int(where * min(len(matrix) + 1, max(constraints.dimensions)))
    if free and kind >= _ADD:
        at, token = free[int(which * len(free))]
        dimensions[at] = tuple(kept for kept in matrix[at] if kept != token)
        if kind < 1 - _MOVE:
            opened = at
    tokens = dimensions.pop(opened)
    return Opening(tuple(sorted(filter(None, dimensions))), tokens)


def cross_dimensions(rng: Generator, landscape: Landscape, members: list[Member]) -> None:
    """Give a member one whole dimension of another, beside or in place of one of its own, if that pays."""
    constraints = landscape.constraints
    litters = [
        [
            child
            for given in members[rng.integers(len(members))].matrix
            for at in range(len(member.matrix) + 1)
            for child in [canonical([*member.matrix[:at], given, *member.matrix[at + 1 :]])]
            if constraints.allow(child) and size(child) == len(tokens_of(child))
        ]
        for member in members
    ]
    if not any(litters):
        return
    losses = iter(landscape.losses([child for litter in litters for child in litter]).tolist())
    for member, litter in zip(members, litters, strict=True):
        for child in litter:
            rival = Member(member.price, child, next(losses))
            if _charge(constraints, rival, member.price) < _charge(constraints, member, member.price):
                member.matrix, member.loss = child, rival.loss


def exchange_prices(constraints: Constraints, members: list[Member]) -> None:
    """As in parallel tempering, swap neighbours' matrices if the lower price then has the better one."""
    for low, high in pairwise(members):
        if _charge(constraints, high, low.price) < _charge(constraints, low, low.price):
            low.matrix, low.loss, high.matrix, high.loss = high.matrix, high.loss, low.matrix, low.loss


def restart_some(rng: Generator, landscape: Landscape, members: list[Member]) -> None:
    """Start some members afresh, and some from the best matrix less a dimension or half of its tokens."""
    constraints = landscape.constraints
    for member, chance in zip(members, rng.random(len(members)), strict=True):
        if chance < _RESTART:
            member.matrix = first_matrix(rng, constraints)
        elif chance < _RESTART + _REBUILD and (best := landscape.best(member.price)):
            if len(best) > 1 and rng.random() < 0.5:
                gone = set(best[rng.integers(len(best))])
            else:
                gone = {token for token in sorted(tokens_of(best)) if rng.random() < 0.5}
            member.matrix = canonical(set(tokens) - (gone - constraints.pinned) for tokens in best)


def polish(landscape: Landscape, matrix: Matrix, price: float) -> Matrix:
    """Make the best one-token change until none pays."""
    landscape.losses([matrix])
    while True:
        openings = [Opening(matrix, ())] if len(matrix) < max(landscape.constraints.dimensions) else []
        for at, tokens in enumerate(matrix):
            for gone in (None, *tokens):
                openings.append(
                    Opening(matrix[:at] + matrix[at + 1 :], tuple(t for t in tokens if t != gone))
                )
        landscape.refills(openings)
        if landscape.best(price) in (matrix, ()):
            return matrix
        matrix = landscape.best(price)


def _charge(constraints: Constraints, member: Member, price: float) -> float:
    return member.loss / price + constraints.cost(member.matrix)
