"""A conflict in the words of its members' rules, for results, exports, the command line and the page."""

from collections.abc import Sequence

from slc.model.instance import Instance
from slc.model.result import ConflictFigure, ConflictKind, ConflictMember
from slc.model.wording import listed
from slc.rules import RULE_OF, RULES
from slc.rules.linear import JOB_MIN

_NOT_SHRUNK = " Some of these limits may play no part."


def member_words(members: Sequence[ConflictMember], instance: Instance | None = None) -> list[str]:
    """A phrase for each, with figures if the instance is at hand. A later release's kind is only named."""
    if instance is None:
        return [RULE_OF[each.kind].named(each.name) if each.kind in RULE_OF else each.name for each in members]
    kinds = {each.kind for each in members}
    indices = {kind: {name: at for at, name in enumerate(RULE_OF[kind].names(instance))} for kind in kinds}
    return [RULE_OF[each.kind].spelled(instance, indices[each.kind][each.name]) for each in members]


def conflict_kinds(instance: Instance, members: Sequence[ConflictMember]) -> list[ConflictKind]:
    kinds = dict.fromkeys(each.kind for each in members)
    return [ConflictKind(kind, RULE_OF[kind].title, RULE_OF[kind].unit(instance)) for kind in kinds]


def explanation(
    instance: Instance, members: Sequence[ConflictMember], figures: Sequence[ConflictFigure], *, irreducible: bool
) -> str | None:
    """A sentence about one member, given the others. `members` are in the order of a result."""
    figure_of = {(figure.kind, figure.name): figure for figure in figures}
    plant_kind = next((each.kind for each in members if not RULE_OF[each.kind].is_linear), None)
    told: ConflictMember | ConflictFigure
    if plant_kind:
        alike = [each for each in members if each.kind == plant_kind]
        told = next((each for each in alike if (each.kind, each.name) in figure_of), alike[0])
    elif figures:  # a demand that falls short reads better than a cap that is passed
        told = next((figure for figure in figures if figure.attainable < figure.asked), figures[0])
    else:
        return None
    groups = []
    for rule in reversed(RULES):
        names = [m.name for m in members if m.kind == rule.kind and (m.kind, m.name) != (told.kind, told.name)]
        # Beside a plant's limits the job may be a fixed one, which has no min.
        phrase = "the work asked of {}" if plant_kind and rule is JOB_MIN else rule.phrase
        groups += [phrase.format(listed(names))] if names else []
    given = f", given {('; ' if plant_kind else ' and ').join(groups)}" if groups else ""
    cause = RULE_OF[told.kind].cause(instance, told.name, figure_of.get((told.kind, told.name)))
    return f"{cause}{given}.{'' if irreducible else _NOT_SHRUNK}"
