"""`train --from`: the trained network that a run starts from, and the settings that follow from it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from edgeecg.errors import InputError
from edgeecg.runtime.model import load_model
from edgeecg.training.arguments import BUNDLED, check_start
from edgeecg.training.bundled import bundled_network
from edgeecg.training.custom.recipes import ModelChoice
from edgeecg.training.runs.storage import Run, load_run
from edgeecg.training.settings import (
    PEAKS,
    PROTOCOLS,
    WEARER,
    Settings,
    Start,
    choose_settings,
    given_choices,
)

_EPOCHS = 5


def settings_from(start: str | Path, model: ModelChoice | None = None, **choices: Any) -> Settings:
    """Settings that carry on from "tiny" or from a run. `model` names a run's own code, if it needs any."""
    given = given_choices(choices)
    check_start(start, given)
    if start == BUNDLED:
        earlier, info, source = choose_settings(BUNDLED), load_model().info, BUNDLED
    else:
        run = _trained_run(start, model)
        earlier, info, source = run.settings, run.info, str(run.path.resolve())
    if model not in (None, earlier.model) and not earlier.own:
        raise InputError(f"--from {start} is a {earlier.model}, not {model}: leave out --model")
    origin = Start(source=source, flags=list(info.flags), trained_on=list(info.trained_on))
    afresh = {"protocol": WEARER, "epochs": _EPOCHS, "limit": None, "seed": 0, "data": None, "fold": None}
    plain = {"balance": "none", "oversample": None, "mixed_precision": False, "exhaustive": False}
    settings = replace(earlier, weight_decay=None, **{**afresh, **plain, **given, "start": origin})
    for name, known in (("protocol", PROTOCOLS), ("peaks", PEAKS)):
        if (value := getattr(settings, name)) not in known:
            raise InputError(f"{name} cannot be {value!r}: choose {' or '.join(known)}")
    return settings


def starting_network(settings: Settings) -> Any:
    """A fresh copy of the network that these settings start from."""
    assert settings.start is not None
    source = settings.start["source"]
    if source == BUNDLED:
        network, info = bundled_network(), load_model().info
    else:
        run = Run(source)
        network, info = run.load_network(), run.info
    if list(info.trained_on) != settings.start["trained_on"]:
        raise InputError(f"{source} has changed since this run started from it: train again")
    return network


def _trained_run(start: str | Path, model: ModelChoice | None) -> Run:
    run = load_run(start, model if not isinstance(model, str) or model.lower().endswith(".py") else None)
    if not run.settings.defaults().network:
        raise InputError(
            f"{run.settings.model} has no weights to carry on from: train it afresh with --model"
        )
    run.load_network()
    return run
