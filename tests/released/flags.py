"""Every command's arguments and flags, as plain data."""

import math
import re
from enum import EnumType
from typing import get_args, get_type_hints

import typer
from released.stored import CHECKOUT

from edgeecg import cli


def all_flags():
    """By "COMMAND --flag", "COMMAND argument 1" or "SCRIPT.py --flag"."""
    top = typer.main.get_command(cli._make_app(cli.COMMANDS))
    found = {}
    for name, command in {"edgeecg": top, **top.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found |= {
            f"{name} argument {place}": _describe(each, command) for place, each in enumerate(arguments, 1)
        }
        for each in command.params:
            if each not in arguments:
                found |= {
                    f"{name} {flag}": _describe(each, command) for flag in (*each.opts, *each.secondary_opts)
                }
    for script in sorted(CHECKOUT.glob("firmware_bench/*.py")):
        flags = re.findall(r'add_argument\(\s*"(--[\w-]+)"', script.read_text(encoding="utf-8"))
        found |= {f"{script.name} {flag}": {} for flag in flags}
    return found


def _describe(parameter, command):
    hint = get_type_hints(command.callback)[parameter.name]
    enums = [each for each in (hint, *get_args(hint)) if isinstance(each, EnumType)]
    default = getattr(parameter.default, "value", parameter.default)
    facts = {
        "required": parameter.required,
        "repeats": parameter.multiple or parameter.nargs == -1,
        "switch": getattr(parameter, "is_flag", False),
        "default": None if default is None or default is False else str(default),
        "choices": [member.value for enum in enums for member in enum],
    }
    limits = {end: getattr(parameter, end) for end in ("min", "max")}
    return {key: value for key, value in facts.items() if value} | {
        end: limit for end, limit in limits.items() if limit is not None
    }


def breaches(released, today):
    """How today's flag refuses or misreads a call that the released one took."""
    broken = {
        "required": today.get("required") and not released.get("required"),
        "repeats": released.get("repeats") and not today.get("repeats"),
        "switch": today.get("switch") != released.get("switch"),
        "default": today.get("default") != released.get("default") and not released.get("required"),
        "choices": "choices" in today and not set(released.get("choices", [None])) <= set(today["choices"]),
        "min": today.get("min", -math.inf) > released.get("min", -math.inf),
        "max": today.get("max", math.inf) < released.get("max", math.inf),
    }
    return [f"{key} was {released.get(key)}, and is {today.get(key)}" for key in broken if broken[key]]
