"""The figures that the papers report, by name, from labels and probabilities."""

import numpy as np

from edgeecg.scoring.metrics import class_metrics, mean_of_defined


def named_figures(
    label: np.ndarray, probabilities: np.ndarray, classes: tuple[str, ...]
) -> dict[str, float | None]:
    """Such as "accuracy", "macro F1" and "S +P", in percent, and None where there is nothing to count."""
    metrics = class_metrics(label, probabilities.argmax(axis=1), classes)
    macro_se = mean_of_defined(metrics[name].sensitivity for name in classes)
    figures = {"accuracy": metrics.accuracy, "macro F1": metrics.macro_f1, "macro Se": macro_se}
    for name in classes:
        counts = metrics[name]
        figures |= {
            f"{name} Se": counts.sensitivity,
            f"{name} +P": counts.positive_predictivity,
            f"{name} F1": counts.f1,
        }
    return figures | (_by_step(label, probabilities) if classes == ("N", "S", "V") else {})


def _by_step(label: np.ndarray, probabilities: np.ndarray) -> dict[str, float | None]:
    """N against the rest, then S against V on the truly ectopic beats alone, as Zubair et al. report."""
    normal, s, v = probabilities.T
    ectopic = label > 0
    first = class_metrics(ectopic.astype(int), (s + v > normal).astype(int), ("N", "S+V"))
    second = class_metrics(label[ectopic] - 1, (v > s)[ectopic].astype(int), ("S", "V"))
    steps = enumerate((first, second), 1)
    return {
        f"step {number} {name} Se": step[name].sensitivity for number, step in steps for name in step.classes
    }
