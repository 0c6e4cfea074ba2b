"""From a run to a `.tflite` file that stands alone: compress, convert, describe, check, write."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from edgeecg.compress.compression import Compressed, Stage, compress
from edgeecg.compress.convert import convert
from edgeecg.compress.options import INTEGER_PRECISIONS, Budget, Options
from edgeecg.compress.original import Original
from edgeecg.compress.parity import MOST_F1_COST, Parity, check_parity
from edgeecg.compress.regressions import regressions
from edgeecg.compress.rhythm_room import WITHOUT_RHYTHMS, with_room_for_rhythms
from edgeecg.compress.saving import check_out, save_model
from edgeecg.compress.sizing import FRACTIONS, Sizing
from edgeecg.compress.student import is_student_shaped, make_student
from edgeecg.emulation.cost import KB, Cost
from edgeecg.emulation.measure import measure_cost
from edgeecg.errors import InputError, InputWarning
from edgeecg.fitting.progress import say, working
from edgeecg.frontends.with_wearer import WithWearerFrontEnd
from edgeecg.runtime.inspection import PER_CHANNEL_CAUTION
from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import Model
from edgeecg.training.runs.storage import Run, load_run

# Among few validation beats, a near tie or two can turn a point of F1.
_LEAST_LABELS_SAVED = 5
#: With more of its channels gone, a large network does worse than a student.
_MOST_PRUNED = 0.75
# The finished file may cost a little more than its trial did. The second try then leaves room for that.
_MARGINS = (0.0, 0.03)


@dataclass(frozen=True, kw_only=True)
class Export(Parity):
    """A finished file, checked against the network that it was made from."""

    steps: tuple[str, ...]
    """What was done before converting, in words."""
    same_labels: float
    """Percent of the validation beats on which the file gives the original's label."""
    cautions: tuple[str, ...]
    regressed: bool
    """Whether a class, or over two points of macro F1, was lost."""
    cost: Cost | None = None
    """On the budget's target."""
    kept: Path | None = None
    """Where the model that was in the file's place is now."""

    def figures(self) -> dict[str, Any]:
        return super().figures() | {
            "steps": list(self.steps),
            "total_cost": self.total_cost,
            "same_labels": self.same_labels,
            "cost": self.cost and self.cost.figures(),
            "kept": self.kept and str(self.kept),
        }

    def summary(self) -> str:
        """What was done, and what it cost in accuracy. Empty if the network was only converted."""
        if not self.steps:
            return ""
        change = (
            f"{'loses' if self.total_cost > 0 else 'gains'} {abs(self.total_cost):.1f} points of macro F1"
        )
        return (
            f"After {' and '.join(self.steps)}, it {change} on these beats,\n"
            f"and gives the original's label to {self.same_labels:.2f}% of them"
        )


def export_run(
    run: Run | Original | str | Path,
    precision: str,
    out: str | Path,
    *,
    prune_fraction: float = 0.0,
    channel_fraction: float = 0.0,
    qat: bool = False,
    tune_epochs: int = 4,
    budget: Budget | None = None,
    overwrite: bool = False,
) -> Export:
    """Write the run's network to `out`, and report how well the file matches it. The run is not changed.

    With a `budget`, the network is pruned or distilled as far as that takes. Another model at `out` is kept
    under a numbered name, unless `overwrite`.
    """
    options = Options(precision, prune_fraction, channel_fraction, qat, tune_epochs, budget)
    check_out(out := Path(out).expanduser())
    with working("Exporting"):
        if not isinstance(run, Original):
            run = Original.of_run(run if isinstance(run, Run) else load_run(run))
        export = _within_budget(run, options, budget) if budget else _exported(run, options)
    kept = save_model(export.model.content, out, overwrite=overwrite)
    for caution in export.cautions:
        warnings.warn(caution, InputWarning, stacklevel=2)
    return replace(export, model=Model(export.model.content, out), kept=kept)


def _within_budget(original: Original, options: Options, budget: Budget) -> Export:
    budget = with_room_for_rhythms(budget)
    own = Sizing(original.info.recipe, original.network, original.info, budget)
    student = None
    if not is_student_shaped(original.network):
        student = Sizing("a student", *make_student(original.network, original.info), budget)
    # The view's features would take much of the budget, and are not counted for a network alone.
    uncounted = original.info.frontend == WithWearerFrontEnd.name and own.cost(0.0).counts.why_network_only
    for margin in _MARGINS:
        exports, most = [], _MOST_PRUNED if student else 1
        fraction = None if uncounted else own.least_fraction(options.channel_fraction, most, margin)
        if fraction is not None:
            exports.append(_exported(original, replace(options, channel_fraction=fraction)))
        if student and (fraction is None or (fraction > options.channel_fraction and exports[0].regressed)):
            reason = "is not enough" if fraction is None else "costs too much accuracy"
            say(f"Pruning {reason}" + f", since {uncounted}" * bool(uncounted))
            if original.has_signal and (fraction := student.least_fraction(0, 1, margin)) is not None:
                exports.append(_exported(original, replace(options, channel_fraction=fraction), student=True))
        if not exports:
            raise InputError(_why_unreachable(original, student or own, budget))
        best = min(exports, key=lambda each: (each.regressed, each.total_cost))
        with working(f"Emulating the file on a {budget.target}"):
            cost = measure_cost(Model(best.model.content, None, budget.rhythm_network), budget.target)
        if budget.allows(cost):
            lacking = cost.counts.why_network_only
            caution = f"only the network is within the budget, and its front end comes on top: {lacking}"
            cautions = [caution] if lacking else [WITHOUT_RHYTHMS] * (not budget.rhythm_network)
            return replace(best, cost=cost, cautions=(*best.cautions, *cautions))
    raise InputError(f"the finished file narrowly misses {budget}: allow a little more, or a little less")


def _why_unreachable(original: Original, smallest: Sizing, budget: Budget) -> str:
    if not original.has_signal:
        return (
            f"pruning does not bring {original.name} within {budget}, and heartbeat CSVs hold no signal "
            "for a student to learn from: raise the budget, or train on a database"
        )
    cost = smallest.cost(FRACTIONS[-1])
    if cost.label_ms > budget.max_ms:
        reason = f"takes {cost.label_ms:.2f} ms"
        reason += f", {cost.features_ms:.2f} of them for its features" if cost.features_ms else ""
        remedy = f"raise --max-ms or --mhz. At full width it takes {smallest.cost(0.0).label_ms:.2f} ms"
    else:
        reason = (
            f"takes {cost.counts.flash_bytes / KB:.1f} KB, nearly all for the library's code and detector"
        )
        remedy = (
            f"raise --max-flash. At full width it takes {smallest.cost(0.0).counts.flash_bytes / KB:.1f} KB"
        )
    return f"no model fits {budget}, since even the smallest {reason}: {remedy}"


def _exported(original: Original, options: Options, *, student: bool = False) -> Export:
    compressed, precision = compress(original, options, student=student), options.precision
    parity, cautions = _converted(compressed, precision, per_channel=False), []
    # A network that was tuned under one rounding gets no other, and a budget has no room for more scales.
    may_change = precision in INTEGER_PRECISIONS and not (options.qat or options.budget)
    if parity.conversion_cost > MOST_F1_COST and may_change:
        per_channel = _converted(compressed, precision, per_channel=True)
        if caution := _why_per_channel(parity, per_channel):
            parity, cautions = per_channel, [caution]
    if parity.conversion_cost > MOST_F1_COST:
        remedy = "--qat" if options.budget else "a wider precision"
        cautions.append(f"{precision} costs {parity.conversion_cost:.1f} points of macro F1: try {remedy}")
    file = Stage(
        f"converting to {precision}", parity.outputs, parity.model.predict(compressed.calibration.inputs)
    )
    stages = [*compressed.stages.values(), file]
    lost = regressions(compressed, stages)
    first, last = (
        each.validation[:, : len(compressed.info.classes)].argmax(axis=1) for each in (stages[0], file)
    )
    return Export(
        **vars(parity),
        steps=tuple(stage.step for stage in stages[1:-1]),
        same_labels=100 * float((first == last).mean()),
        cautions=(*cautions, *lost),
        regressed=bool(lost),
    )


def _converted(compressed: Compressed, precision: str, *, per_channel: bool) -> Parity:
    title = f"Converting to {precision}" + ", with dense layers per channel" * per_channel
    say(title)
    with working(title):
        tflite = convert(
            compressed.network, precision, compressed.calibration.inputs, per_channel=per_channel
        )
    model = Model(embed_info(tflite, replace(compressed.info, precision=precision)))
    with working("Checking the file on the validation beats"):
        earlier = {name: stage.validation for name, stage in compressed.stages.items()}
        return check_parity(model, compressed.validation, earlier)


def _why_per_channel(per_tensor: Parity, per_channel: Parity) -> str:
    """A caution that gives the reason, or nothing if the gain is too small to be one."""
    gain = per_tensor.conversion_cost - per_channel.conversion_cost
    saved = (per_channel.agreement - per_tensor.agreement) / 100 * per_tensor.stages["Keras"].confusion.sum()
    if gain <= MOST_F1_COST or round(saved) < _LEAST_LABELS_SAVED:
        return ""
    return (
        f"dense layers are per channel, since per tensor costs {gain:.1f} more points of macro F1. "
        f"{PER_CHANNEL_CAUTION}: use a later one, or export to int8 with --qat, which is always per tensor"
    )
