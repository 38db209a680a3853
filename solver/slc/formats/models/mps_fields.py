"""Split an MPS data line into its fields, by spaces (free MPS) or by columns (fixed MPS).

Both give [kind, name, name, number, name, number], less the empty fields at the end.
"""

from collections.abc import Container

from slc.errors import InputError

_BOUNDS_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")


def free_fields(line: str, section: str, known: Container[str]) -> list[str]:
    """`known` holds the names that the line may refer to, which tell a name from a `$` comment."""
    words = line.split(None, 8)
    if "$" in line:
        first = 2 if section == "ROWS" else 1
        comments = (at for at, word in enumerate(words) if at >= first and word[0] == "$" and word not in known)
        words = words[: next(comments, None)]
    if section == "ROWS":
        # Gurobi writes a priority, a weight and two tolerances after each of several objectives.
        return words[:2] if len(words) == 6 and words[0].upper() == "N" else words
    if section == "BOUNDS":
        if words[0].upper() in _BOUNDS_WITHOUT_VALUE:
            unnamed_set = len(words) == 2 or (len(words) == 3 and words[1] in known and words[2] not in known)
        else:
            unnamed_set = len(words) == 3 and (words[1] in known or words[2] not in known)
        return [words[0], "", *words[1:]] if unnamed_set else words
    unnamed_set = section != "COLUMNS" and len(words) % 2 == 0 and words[0] in known
    return ["", "", *words] if unnamed_set else ["", *words]


def fixed_fields(line: str, section: str, known: Container[str]) -> list[str]:
    for start in (14, 39):
        if line[start : start + 1] == "$" and line[start : start + 8].strip() not in known:
            line = line[:start]
    if (line[:1] + line[3:4] + line[12:14] + line[22:24] + line[47:49]).strip() or "\t" in line:
        raise InputError("the fields are not in the columns of fixed MPS")
    fields = [line[start:end].strip() for start, end in ((1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72))]
    if fields[0] and section not in ("ROWS", "BOUNDS"):
        raise InputError("the fields are not in the columns of fixed MPS")
    while fields and not fields[-1]:
        fields.pop()
    return fields
