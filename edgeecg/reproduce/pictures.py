"""One picture an experiment: its confusion matrix, ROC and PR curves, and training curves."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from sklearn.metrics import average_precision_score, precision_recall_curve, roc_auc_score, roc_curve

from edgeecg.files import written_whole
from edgeecg.scoring.metrics import class_metrics

_DASHES = ("-", "--", "-.", ":")  # so that colour is not the only cue


def draw(
    path: Path,
    title: str,
    label: np.ndarray,
    probabilities: np.ndarray,
    classes: tuple[str, ...],
    history: list[dict[str, float]],
) -> None:
    """Write the picture. A baseline has no history, and so no training curves."""
    figure = Figure(figsize=(13, 8.5 if history else 4.5), layout="constrained")
    figure.suptitle(title)
    axes: dict[str, Any] = figure.subplot_mosaic("CCRRPP;LLLFFF" if history else "CRP")
    _confusion(axes["C"], class_metrics(label, probabilities.argmax(axis=1), classes).confusion, classes)
    for index, name in enumerate(classes):
        truth, score = label == index, probabilities[:, index]
        if truth.any() and not truth.all():
            style = {"linestyle": _DASHES[index % len(_DASHES)], "color": f"C{index}"}
            axes["R"].plot(
                *roc_curve(truth, score)[:2], label=f"{name} {roc_auc_score(truth, score):.3f}", **style
            )
            precision, recall, _ = precision_recall_curve(truth, score)
            axes["P"].plot(
                recall, precision, label=f"{name} {average_precision_score(truth, score):.3f}", **style
            )
    axes["R"].set(title="ROC, and the area under it", xlabel="1 - specificity", ylabel="Se")
    axes["P"].set(title="PR, and average precision", xlabel="Se", ylabel="+P", ylim=(-0.05, 1.05))
    if history:
        _history(axes["L"], history, "Loss", ("loss", "validation_loss"))
        _history(axes["F"], history, "Validation, %", ("validation_accuracy", "validation_macro_f1"))
    for panel, corner in {
        "R": "lower right",
        "P": "lower left",
        "L": "upper right",
        "F": "lower right",
    }.items():
        if panel in axes and axes[panel].lines:
            axes[panel].legend(loc=corner)
    with written_whole(path) as scratch:
        figure.savefig(scratch, dpi=90)


def _confusion(axes: Any, counts: np.ndarray, classes: tuple[str, ...]) -> None:
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if shares[row, column] > 0.6 else "black"
        axes.text(column, row, str(count), ha="center", va="center", color=colour, fontsize=9)
    axes.set_xticks(range(len(classes)), classes)
    axes.set_yticks(range(len(classes)), classes)
    axes.set(title="Beats, shaded by share of the row", xlabel="predicted", ylabel="true")


def _history(axes: Any, history: list[dict[str, float]], title: str, keys: tuple[str, str]) -> None:
    for key, style in zip(keys, ("o-", "s--"), strict=True):
        name = key.replace("_", " ").replace("f1", "F1")
        axes.plot([entry["epoch"] for entry in history], [entry[key] for entry in history], style, label=name)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title=title, xlabel="epoch")
