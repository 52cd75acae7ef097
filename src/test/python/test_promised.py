"""The last release's Python names remain. With BASELINE_RENEW=1, today's are then recorded."""

import inspect
import os
import re
from pathlib import Path

import gymnasium

import accordion
import accordion.gym

BASELINE = Path(__file__).parents[1] / "resources/accordion/release/python-names.txt"
PROTOCOLS = {"__init__", "__enter__", "__exit__", "__str__"}


def parameters(name, function):
    """Each way in which a caller may pass an argument, or leave it out."""
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            yield f"{name}({'*' if p.kind is p.VAR_POSITIONAL else '**'})"
        elif p.name != "self":
            yield f"{name}({p.name})"
            if p.kind is not p.KEYWORD_ONLY:
                yield f"{name}({p.name} at {place})"
            if p.default is not p.empty:
                yield f"{name}({p.name} optional)"


def members(name, cls):
    for own in (base for base in cls.__mro__ if base.__module__.startswith("accordion")):
        assigned = re.findall(r"self\.([a-z]\w*)(?=[^=\n(]* = )", inspect.getsource(own))
        yield from (f"{name}.{key}" for key in [*assigned, *inspect.get_annotations(own)])
        for key, value in vars(own).items():
            if not key.startswith("_") or key in PROTOCOLS:
                yield f"{name}.{key}"
                # Only Accordion makes jobs, environments and results.
                made_by_users = cls is accordion.Client or cls.__module__ == "accordion.gym"
                if inspect.isfunction(value) and (key != "__init__" or made_by_users):
                    yield from parameters(f"{name}.{key}", value)


def names():
    for module in (accordion, accordion.gym):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name
            yield from (members if inspect.isclass(value) else parameters)(name, value)
    yield from (key for key in gymnasium.registry if key.startswith("accordion/"))


def test_every_promised_name_remains():
    promised = BASELINE.read_text().splitlines()
    today = set(names())
    assert promised
    assert [name for name in promised if name not in today] == []
    if os.environ.get("BASELINE_RENEW"):
        BASELINE.write_text("".join(f"{name}\n" for name in sorted(today)), newline="\n")
