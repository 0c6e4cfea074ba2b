"""The C library's state structs, made from Python's NumPy records so that the two cannot drift."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import NamedTuple

import numpy as np

from edgeecg.detector import evidence, quality
from edgeecg.dsp import gaps
from edgeecg.firmware.constants import FEATURE_LISTS
from edgeecg.frontends import wearer
from edgeecg.frontends.default import atria, form, noise, rhythm, shape, templates
from edgeecg.frontends.default import frontend as default
from edgeecg.frontends.default import history as interval_history
from edgeecg.rhythms import (
    atrial,
    claims,
    cusum,
    engine,
    history,
    network_inputs,
    patterns,
    rates,
    rules,
    screen,
    spikes,
    svt,
    timeline,
    ventricular,
    ventricular_runs,
)

# The library has no double precision.
_C_TYPES = {"b1": "bool", "u1": "uint8_t", "i4": "int", "i8": "int64_t", "f4": "float", "f8": "float"}


class Struct(NamedTuple):
    name: str
    origin: str
    declarations: list[str]


@dataclass(frozen=True)
class _Record:
    """A record of a Python module, and how its struct departs from it."""

    name: str
    module: ModuleType
    attribute: str
    types: Mapping[str, str] = field(default_factory=dict)
    """Other C types, each with its fields: a word where that is enough, or fixed point for a time."""
    without: tuple[str, ...] = ()
    only_in_c: tuple[str, ...] = ()

    @property
    def dtype(self) -> np.dtype:
        record = getattr(self.module, self.attribute)
        return record if isinstance(record, np.dtype) else np.dtype([(name, "f4") for name in record._fields])


# C has the other rules as constants.
_SETTABLE_RULES = ("af_flag_share", "usual_doubt", "slow_bpm", "fast_bpm")
# A record comes after those that it embeds.
_RECORDS = (
    # Python keeps its gaps in a list.
    _Record(
        "bridge",
        gaps,
        "BRIDGE",
        {"int": "missing shortest_gap shortest_dropout epoch epoch_left"},
        only_in_c=(
            "eecg_gap gaps[GAPS_KEPT]",
            "int gap_count",
            "eecg_dropout dropouts[DROPOUTS_KEPT]",
            "unsigned dropout_count",
        ),
    ),
    _Record("qrs_memory", evidence, "MEMORY", {"eecg_time": "last_beat"}),
    # Python finds a candidate on the tape by its column. C points at each row, with the top at index 0.
    _Record(
        "candidate",
        evidence,
        "CANDIDATE",
        {"int": "peak", "eecg_time": "time"},
        without=("top",),
        only_in_c=("const float *ecg, *band, *envelope",),
    ),
    _Record("rhythm", rhythm, "RHYTHM"),
    _Record("template", templates, "TEMPLATE"),
    _Record("habits", shape, "HABITS"),
    _Record("comparison", shape, "COMPARISON", {"int": "own usual"}),
    _Record("history", interval_history, "HISTORY", {"int": "count replayed"}),
    _Record("atria", atria, "ATRIA"),
    _Record("form", form, "FORM", {"int": "last_own"}),
    _Record("noise", noise, "NOISE"),
    _Record("default", default, "STATE"),
    _Record("running_mean", wearer, "RUNNING_MEAN"),
    _Record("wearer", wearer, "WEARER"),
    _Record("measures", quality, "Measures"),
    _Record("rules", rules, "RULES", without=("limits", *rules.DEFAULTS.keys() - _SETTABLE_RULES)),
    _Record("limits", rules, "Limits"),
    _Record("beat", claims, "BEAT", {"int32_t": "interval", "int": "group"}),
    _Record("claim", claims, "CLAIM"),
    _Record("totals", history, "TOTALS"),
    _Record("beat_history", history, "HISTORY"),
    _Record("timeline", timeline, "TIMELINE", {"int32_t": "shortest", "int": "kind"}),
    _Record("cusum", cusum, "CUSUM"),
    _Record("atrial", atrial, "ATRIAL"),
    _Record("ventricular_run", ventricular_runs, "VENTRICULAR_RUN"),
    _Record("svt_run", svt, "SVT_RUN"),
    _Record("rate_run", rates, "RATE_RUN"),
    _Record("repeat", patterns, "_REPEAT"),
    _Record("patterns", patterns, "PATTERNS"),
    _Record("labelled", engine, "LABELLED", {"int": "group"}),
    # Python writes its notices to a list, where C calls a listener.
    _Record("notice", engine, "NOTICE", without=("kind",)),
    _Record(
        "tracker",
        engine,
        "TRACKER",
        without=("notices",),
        only_in_c=("edgeecg_on_finding *listener", "void *context"),
    ),
    _Record("rhythm_memory", network_inputs, "RHYTHM_MEMORY"),
    _Record("spike_search", spikes, "SPIKE_SEARCH", without=("last",)),
    _Record("screen", screen, "SCREEN"),
    _Record("judge", ventricular, "JUDGE", {"int": "kind"}),
)


def structs() -> Iterator[Struct]:
    """In the order in which C must define them."""
    known = {each.dtype: f"eecg_{each.title}_features" for each in FEATURE_LISTS}
    for record in _RECORDS:
        name, origin = f"eecg_{record.name}", f"{record.module.__name__}.{record.attribute}"
        yield Struct(name, origin, [*_declarations(record, known), *record.only_in_c])
        known[record.dtype] = name


def _declarations(record: _Record, known: Mapping[np.dtype, str]) -> Iterator[str]:
    dtype, names = record.dtype, record.dtype.names or ()
    retyped = {name: c_type for c_type, fields in record.types.items() for name in fields.split()}
    if unknown := {*retyped, *record.without} - {*names}:
        raise KeyError(
            f"{record.attribute} has no {', '.join(sorted(unknown))}: correct its row in {__name__}"
        )
    for name in names:
        if name not in record.without:
            base = dtype[name].base
            c_type = retyped.get(name) or (known[base] if base.names else _C_TYPES[base.str[1:]])
            yield f"{c_type} {name}" + "".join(f"[{length}]" for length in dtype[name].shape)
