"""A conflict in the words of its members' rules, for results, exports, the command line and the page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from slc.model.instance import Instance
from slc.model.result import ConflictFigure, ConflictKind, ConflictMember
from slc.model.sentences import is_point_in_time
from slc.model.wording import listed
from slc.rules import RULE_OF, RULES
from slc.rules.linear import JOB_MIN

_NOT_SHRUNK = " Some of these limits may play no part."
_NOT_PROVED = " as far as a short search can tell"
_NOT_ENOUGH = " Moving that limit alone is not enough, since others clash too."
_MAY_NOT_BE_ENOUGH = " The other limits may ask for more."


@dataclass(frozen=True)
class Overall:
    """How near a schedule comes to one member while all other limits of the instance hold.

    `proved` says that none comes nearer, or where there is no figure, that those limits cannot hold.
    """

    figure: ConflictFigure | None = None
    proved: bool = False


def member_words(members: Sequence[ConflictMember], instance: Instance | None = None) -> list[str]:
    """A phrase for each, with figures if the instance is at hand. A later release's kind is only named."""
    if instance is None:
        return [RULE_OF[each.kind].named(each.name) if each.kind in RULE_OF else each.name for each in members]
    kinds = {each.kind for each in members}
    indices = {kind: {name: at for at, name in enumerate(RULE_OF[kind].names(instance))} for kind in kinds}
    return [RULE_OF[each.kind].spelled(instance, indices[each.kind][each.name]) for each in members]


def conflict_kinds(instance: Instance, members: Sequence[ConflictMember]) -> list[ConflictKind]:
    rules = dict.fromkeys(RULE_OF[each.kind] for each in members)
    return [ConflictKind(rule.kind, rule.title, rule.unit(instance), is_point_in_time(rule.key)) for rule in rules]


def told_member(members: Sequence[ConflictMember], figures: Sequence[ConflictFigure]) -> ConflictMember:
    """The member that the explanation is about. `members` are in the order of a result."""
    rules = [RULE_OF[kind] for kind in dict.fromkeys(each.kind for each in members)]
    if blamed := [rule for rule in rules if rule.can_be_cause and not rule.is_linear]:
        kind = next((rule for rule in blamed if rule.sides and rule.sides[0].is_time), blamed[0]).kind
        told = next((figure for figure in figures if figure.kind == kind), None)
        return ConflictMember(kind, told.name) if told else next(each for each in members if each.kind == kind)
    if not figures:
        return next((each for each in members if RULE_OF[each.kind].can_be_cause), members[0])
    # A demand that falls short reads better than a cap that is passed.
    told = next((figure for figure in figures if figure.attainable < figure.asked), figures[0])
    return ConflictMember(told.kind, told.name)


def explanation(
    instance: Instance,
    members: Sequence[ConflictMember],
    figures: Sequence[ConflictFigure],
    overall: Overall | None,
    *,
    irreducible: bool,
    begun: bool = False,
) -> str:
    """A sentence about one member, with the figure that holds for the whole instance. `begun`: there is a past."""
    told, overall = told_member(members, figures), overall or Overall()
    own = next((figure for figure in figures if (figure.kind, figure.name) == (told.kind, told.name)), None)
    rule, others = RULE_OF[told.kind], _others(members, told, begun=begun)
    given, end = f", given {others}" if others else "", "" if irreducible else _NOT_SHRUNK
    if overall.figure is None:
        caveat = _NOT_ENOUGH if overall.proved else _MAY_NOT_BE_ENOUGH if own else ""
        return f"{rule.cause(instance, told.name, own)}{given}.{caveat}{end}"
    if own and math.isclose(own.attainable - own.asked, overall.figure.attainable - own.asked, rel_tol=1e-7):
        return f"{rule.cause(instance, told.name, overall.figure)}{given}.{end}"
    cause = rule.cause(instance, told.name, overall.figure) + ("" if overall.proved else _NOT_PROVED)
    return f"{cause}, given all the other limits.{f' It clashes already with {others}.' if others else ''}{end}"


def _others(members: Sequence[ConflictMember], told: ConflictMember, *, begun: bool) -> str:
    is_plant, groups = not all(RULE_OF[each.kind].is_linear for each in members), []
    for rule in reversed(RULES):
        names = [each.name for each in members if each.kind == rule.kind and each != told]
        # Beside a plant's limits the job may be a fixed one, which has no min.
        phrase = "the work asked of {}" if is_plant and rule is JOB_MIN else rule.phrase
        groups += [phrase.format(listed(names))] if names else []
    return ("; " if is_plant else " and ").join(groups + ["the work that has begun"] * begun)
