"""Does the exported file still say what the Keras network said?"""

import gzip
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.compress.options import INTEGER_PRECISIONS
from edgeecg.fitting.predicting import LEAST_SUPPORT, score_beats, steady_classes, steady_macro_f1
from edgeecg.runtime.inspection import Network, inspect_network
from edgeecg.runtime.model import Model
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.scoring.tables import as_percent, figures_table
from edgeecg.training.settings import WEARER

#: The points of macro F1 that conversion may cost before it earns a warning.
MOST_F1_COST = 1.0


@dataclass(frozen=True)
class Parity:
    """An exported model beside its Keras network, on validation beats. Figures are in percent."""

    model: Model
    network: Network
    #: In order: "Keras", the same after any compression, and last the file.
    stages: dict[str, ClassMetrics]
    #: Beats to which the file gives the label of the network that it was converted from.
    agreement: float
    #: The file's, one row a beat.
    outputs: np.ndarray = field(repr=False)
    #: For each flag, the beats on which the file and that network are on the same side of one half.
    flag_agreement: dict[str, float] = field(default_factory=dict)

    @property
    def conversion_cost(self) -> float:
        """Points of macro F1 lost in the last stage."""
        before, after = list(self.stages.values())[-2:]
        return steady_macro_f1(before) - steady_macro_f1(after)

    @property
    def total_cost(self) -> float:
        """Points of macro F1 lost from the first stage to the last."""
        first, *_, last = self.stages.values()
        return steady_macro_f1(first) - steady_macro_f1(last)

    def figures(self) -> dict[str, Any]:
        return {
            "precision": self.model.info.precision,
            "protocol": self.model.info.protocol,
            "bytes": len(self.model.content),
            "gzipped_bytes": len(gzip.compress(self.model.content)),
            "sparsity": self.network.sparsity,
            "macs": self.network.macs,
            "parameters": self.network.parameters,
            "float_ops": list(self.network.float_ops),
            "dense_per_channel": self.network.dense_per_channel,
            "agreement": self.agreement,
            "flag_agreement": self.flag_agreement,
            "conversion_cost": self.conversion_cost,
            "validation": {stage: metrics.to_dict() for stage, metrics in self.stages.items()},
        }

    def blocks(self) -> list[Any]:
        """The report, as text and a table."""
        figures, first = self.figures(), self.stages["Keras"]
        facts = [
            f"size        {figures['bytes']:,} bytes, {figures['gzipped_bytes']:,} gzipped",
            f"work        {figures['macs']:,} MACs a beat, {figures['parameters']:,} parameters",
            f"sparsity    {figures['sparsity']:.1%} of kernel weights are zero",
            f"float ops   {', '.join(figures['float_ops']) or 'none'}",
            f"agreement   {self.agreement:.2f}% of labels are those of the Keras network",
        ]
        if self.flag_agreement:
            shares = (f"{flag} {share:.2f}%" for flag, share in self.flag_agreement.items())
            facts.append(f"flags       {', '.join(shares)} agree with it")
        if self.model.info.precision in INTEGER_PRECISIONS:
            facts.append(f"dense       per {'channel' if self.network.dense_per_channel else 'tensor'}")
        table, judged = figures_table("class", "beats", *self.stages), steady_classes(first)
        for name in first.classes:
            scores = (as_percent(metrics[name].f1) for metrics in self.stages.values())
            table.add_row(name, f"{first.support(name):,}", *scores)
        table.add_row("macro", "", *(as_percent(steady_macro_f1(each)) for each in self.stages.values()))
        title = f"F1 % on validation beats, {figures['protocol']}-patient"
        if figures["protocol"] == WEARER:
            title = "F1 % on the beats that it was tuned on, protocol wearer"
        if len(judged) < len(first.classes):
            title += f" (macro leaves out classes with under {LEAST_SUPPORT} beats)"
        return ["\n".join(facts), title, table]


def check_parity(model: Model, validation: BeatSet, keras_stages: dict[str, np.ndarray]) -> Parity:
    """Run `model` in LiteRT, and compare it with the probabilities of each earlier stage."""
    exported, source = model.predict(validation.inputs), list(keras_stages.values())[-1]
    stages = keras_stages | {model.info.precision: exported}
    classes = len(model.info.classes)
    same_side = (exported[:, classes:] > 0.5) == (source[:, classes:] > 0.5)
    return Parity(
        model,
        inspect_network(model.content),
        {name: score_beats(validation, each, model.info.classes) for name, each in stages.items()},
        100 * float(np.mean(exported[:, :classes].argmax(axis=1) == source[:, :classes].argmax(axis=1))),
        exported,
        dict(zip(model.info.flags, (100 * same_side.mean(axis=0)).tolist(), strict=True)),
    )
