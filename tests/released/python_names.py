"""The Python names that the docs, notebooks and examples of 0.1.0 show, and how each is described."""

import inspect
import pkgutil
from functools import reduce

LAYERS = (
    "CentralLSTM FocalModulation IntegerLayerNorm RRAttention SecondStep SelfAttention UnrolledLSTM "
    "WeightedFusion"
)
# A module, or one of the `samples`, and what is shown of it.
SHOWN = {
    "edgeecg": "Beat Beats InputError InputWarning Monitor Recording classify detect plot read __version__",
    "edgeecg.balance": "balance_beats",
    "edgeecg.balance.dtw_smote": "DTWSMOTE DTWSMOTE.fit_resample",
    "edgeecg.datasets": "load_record",
    "edgeecg.demo": "RECORD",
    "edgeecg.frontends": "FRONT_ENDS",
    "edgeecg.frontends.base": "FrontEnd FrontEnd.extract FrontEnd.learn",
    "edgeecg.io.recording": "Request Source",
    "edgeecg.models": "RECIPES",
    "edgeecg.models.blocks": "conv_norm keras layers named_inputs probabilities",
    "edgeecg.models.clsm": "attach_clsm",
    "edgeecg.models.layers": LAYERS,
    "edgeecg.models.rr_attention": "attention_masks",
    "edgeecg.training.beats": "SYNTHETIC",
    "edgeecg.training.gate": "main",
    "edgeecg.training.protocols": "make_split",
    "edgeecg.training.recipe": "Recipe",
    "edgeecg.training.settings": "choose_settings",
    "edgeecg.training.train": "train",
    "recording": "signal fs lead unit",
    "beats": "sample time label confidence unreadable fs duration_s classes summary to_frame __len__",
    "beat": "sample time label confidence _fields",
    "summary": "duration_s readable_s beats counts burden events event_counts "
    "min_heart_rate_bpm mean_heart_rate_bpm max_heart_rate_bpm",
    "event": "kind start_s end_s beats _fields",
    "monitor": "push flush unreadable",
    "record": "signal fs lead",
    "run": "path results load_network load_split",
    "settings": "recipe seed",
    "split": "train validation",
    "beat_set": "inputs label sample take subset __len__",
}
# Those whose builders' keywords are the documented values of `--option`.
RECIPES_WITH_OPTIONS = "dualchannel focal lstm-attention twostep ddcnn rr-attention cnn lstm bilstm"


def samples(run_folder, model):
    """One of each thing that a documented call returns. The databases must be at hand."""
    import edgeecg
    from edgeecg.datasets import load_record
    from edgeecg.demo import RECORD
    from edgeecg.training.runs import load_run

    recording, run = edgeecg.read(RECORD), load_run(run_folder)
    beats, split = edgeecg.classify(recording.signal, recording.fs, model=model), run.load_split()
    return {
        "recording": recording,
        "beats": beats,
        "beat": next(iter(beats)),
        "summary": beats.summary(),
        "event": beats.summary().events[0],
        "monitor": edgeecg.Monitor(recording.fs, model=model),
        "record": load_record("mitdb", "100"),
        "run": run,
        "settings": run.settings,
        "split": split,
        "beat_set": split.train,
    }


def all_names():
    shown = [f"{owner}:{name}" for owner, names in SHOWN.items() for name in names.split()]
    return shown + [f"recipe {name}:build" for name in RECIPES_WITH_OPTIONS.split()]


def look_up(name, samples):
    """What a name such as "edgeecg.demo:RECORD", "beats:time" or "recipe cnn:build" stands for."""
    owner, _, attribute = name.partition(":")
    if owner.startswith("recipe "):
        found = pkgutil.resolve_name("edgeecg.models:load_recipe")(owner.removeprefix("recipe "))
    else:
        found = samples[owner] if owner in samples else pkgutil.resolve_name(owner)
    return reduce(getattr, attribute.split("."), found)


def describe(name, thing):
    """What a caller can rely on, as plain data."""
    if isinstance(thing, type) and issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    if callable(thing):
        return {"parameters": [_parameter(each) for each in inspect.signature(thing).parameters.values()]}
    if name.endswith(("RECIPES", "FRONT_ENDS")):
        return {"keys": list(thing)}
    if name.endswith(("_fields", "SYNTHETIC")):
        return {"value": repr(thing)}
    return {"type": _type_of(thing)}


def _parameter(parameter):
    default = None if parameter.default is parameter.empty else repr(parameter.default)
    return [parameter.name, parameter.kind.name.lower(), default]


def _type_of(thing):
    if hasattr(thing, "dtype") and thing.ndim:
        return f"array of {thing.dtype.type.__name__}"
    # A subclass will do, so that which kind of dict or of path it is does not count.
    plain = (
        kind for kind in type(thing).__mro__[:-1] if kind.__name__ == "Path" or kind.__module__ == "builtins"
    )
    return next(plain, type(thing)).__name__


def breaches(released, today):
    """How today's description breaks a caller of the released one. Additions do not."""
    if released.keys() != today.keys():
        return [f"it was {released}, and is {today}"]
    ((aspect, before),) = released.items()
    now = today[aspect]
    if aspect == "parameters":
        return _parameter_breaches(before, now)
    if aspect in ("bases", "keys"):
        return [f"{each} is no longer among its {aspect}" for each in before if each not in now]
    return [] if before == now else [f"its {aspect} was {before}, and is {now}"]


def _parameter_breaches(before, now):
    found = []
    for place, parameter in enumerate(before):
        if parameter not in now:
            found.append(f"{parameter} is gone or changed")
        elif parameter[1].startswith("positional") and now.index(parameter) != place:
            found.append(f"{parameter[0]} has moved")
    known = [name for name, *_ in before]
    for name, kind, default in now:
        if name not in known and default is None and not kind.startswith("var_"):
            found.append(f"{name} is new and has no default")
    return found
