"""Outside the solvers and the verifier, few source files name any one key, JavaScript included.

A file names a key if its code has the key's name as a string, an attribute, a keyword argument or a constant. In
JavaScript any identifier counts. Comments, sentences and calls such as `text.split()` do not.
"""

import ast
import re
from dataclasses import fields
from functools import cache
from pathlib import Path

import pytest

from slc.model.keys import KEYS
from slc.model.result import DatedJob, MachineHours, ResultData

ROOT = Path(__file__).parents[2]
MOST_FILES = 8
SOURCE = ("solver", "models", "migrations", "worker", "api", "cli")
EXEMPT = ("/slc/solvers/", "/slc/verification/", "/static/vendor/")
# `min` and `max` are the problem itself. The others are also the words for a result's fields, and for much else.
UNSEARCHABLE = {"min", "max", "name", "time", "objective", "time_unit", "amount_unit", "begins", "timezone"}

OF_A_RESULT = {field.name for record in (ResultData, DatedJob, MachineHours) for field in fields(record)}
IN_ITS_SENTENCES = {"changeovers", "on"}  # its pieces' changeovers together, and "on Monday"
# Files in which some names mean something else, and those names.
HOMONYMS = {
    # These define or show a result, and are given no instance.
    r"model/(result|dates|plan_words)\.py|formats/output/(?!instance_table)": OF_A_RESULT | IN_ITS_SENTENCES,
    r"display/(report|chart|work_lists)|js/(gantt|run)/": OF_A_RESULT | IN_ITS_SENTENCES,
    r"js/what-if/list-fields|model/(sentences|changeover_kind)\.py": {"on"},  # of a changeover
    r"js/what-if/key-fields": {"breaks"},  # the name of a kind of value
    r"js/ui/words|js/run/summary": {"cost"},  # the objective
    r"listener\.py|js/ui/line-chart": {"family"},  # of sockets and of typefaces
    r"queue/webhooks\.py": {"due"},  # of a delivery
    r"analysis/(elastic|linear)\.py": {"cost"},  # of an LP's columns
    r"\.js$": {"step", "at", "after"},  # of an input or an axis, a position, and a cursor
    r"openapi/records\.py|model/result\.py": {"cost"},  # the objective of that name
    r"/slc/lp/": {"cost"},  # of an LP's columns
    r"js/submit/option-fields": {"ready"},  # a promise
    r"js/gantt/legend|js/run/schedule-panels": {"split"},  # the jobs of a result that have several pieces
    # These tell what a heading or a table is, and give no key a value.
    r"tables/\w+/(book|relations|machine_tables|kinds|choice|joins|splitting|orientation)\.py": {
        key.name for key in KEYS.values()
    },
    r"tables/\w+/(vocabulary|references|not_data|meaning|properties|amounts|machine_lines)\.py": {
        key.name for key in KEYS.values()
    },
    r"formats/tables/": {"breaks", "changeovers", "shifts"},  # kinds of table
    r"tables/\w+/(machines|contents|roles)\.py": {"until"},  # of a break or a shift
    r"tables/values/machines\.py": {"cost"},  # a heading that limits nothing
    r"client/run\.py": {"deadline"},  # of a request
    r"tables/blocks/settings\.py": {"on"},  # as in "workers on duty"
}
_JS_TOKEN = re.compile(
    r"""//.* | /\*[\s\S]*?\*/ | (?<=[( ])/(?!\s)(?:[^/\\\n]|\\.)+/ | '[^'\n]*'  # comments, patterns, text with quotes
    | (?<=objective\ ===\ )"\w+" | "((?:[^"\\\n]|\\.)*)" | (`) | ([{}]) | (\w+)(\(?)""",
    re.X,
)
_JS_TEMPLATE_TEXT = re.compile(r"(?:[^`\\$]|\\.|\$(?!\{))*+(`|\$\{)")


def names_in_python(text):
    tree = ast.parse(text)
    nodes = list(ast.walk(tree))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    # In `objective == "cost"` the word is an objective, and not the key.
    compared = [node for node in nodes if isinstance(node, ast.Compare) and "objective" in ast.unparse(node.left)]
    passed_over = called.union(*(node.comparators for node in compared))
    for node in nodes:
        match None if node in passed_over else node:
            case ast.Constant(value=str(name)) | ast.Attribute(attr=name) | ast.keyword(arg=str(name)):
                yield name.removeprefix("overall_")
            case ast.Name(id=name) if name.isupper():
                yield name.lower().lstrip("_")


def names_in_javascript(text):
    position, braces = 0, []
    while token := _JS_TOKEN.search(text, position):
        position, (string, template, brace, word, call) = token.end(), token.groups()
        if brace == "{":
            braces.append(brace)
        elif template or (brace and braces.pop() == "${"):
            words = _JS_TEMPLATE_TEXT.match(text, position)
            position = words.end()
            braces += ["${"] if words[1] == "${" else []
        elif string or (word and not call):
            yield string or word.lower()


@cache
def names_by_file():
    readers = {".py": names_in_python, ".js": names_in_javascript}
    found = {}
    for path in (path for folder in SOURCE for path in (ROOT / folder).rglob("*") if path.suffix in readers):
        file = path.relative_to(ROOT).as_posix()
        if not any(part in file for part in EXEMPT):
            homonyms = [names for pattern, names in HOMONYMS.items() if re.search(pattern, file)]
            found[file] = set(readers[path.suffix](path.read_text(encoding="utf-8"))).difference(*homonyms)
    return found


@pytest.mark.parametrize("name", sorted({key.name for key in KEYS.values()} - UNSEARCHABLE))
def test_few_files_name_a_key(name):
    files = sorted(file for file, names in names_by_file().items() if name in names)
    assert "solver/slc/model/keys.py" in files
    assert len(files) <= MOST_FILES, files


def test_code_counts_and_prose_does_not():
    python = 'a.speed, f(ready=1), job["until"], RATE, "a setup time", text.split(), objective == "cost"  # on'
    assert set(names_in_python(python)) == {"speed", "ready", "until", "rate", "a setup time"}
    javascript = 'const { speed } = f("on"); `the rate is ${job.until} at setup`.split(); // ready'
    assert set(names_in_javascript(javascript)) == {"const", "speed", "on", "job", "until"}
