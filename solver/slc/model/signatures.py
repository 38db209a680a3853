"""Spell out a function's `**keywords`, for `help` and for editors."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def taking(
    defaults: Mapping[str, Any], descriptions: Mapping[str, str] | None = None
) -> Callable[[Function], Function]:
    """Put these keywords in the signature, unless it names them already, and any descriptions in the docstring."""

    def spell_out(function: Function) -> Function:
        signature, keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *named, _ = signature.parameters.values()
        added = (name for name in defaults if name not in signature.parameters)
        named += [inspect.Parameter(name, keyword, default=defaults[name]) for name in added]
        function.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
        if descriptions:
            lines = "".join(f"\n    {name}: {description}" for name, description in descriptions.items())
            function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\nKeyword Args:{lines}".lstrip()
        return function

    return spell_out
