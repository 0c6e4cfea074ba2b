"""The one line that says whether a trained model will carry over to a new wearer."""

from edgeecg.fitting.predicting import LEAST_SUPPORT
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training.runs import Run
from edgeecg.training.settings import WEARER

#: Below these F1 scores, in percent, a class is poor. A is S where each symbol is a class of its own.
_POOR_BELOW = {"V": 85.0, "S": 50.0, "A": 50.0}


def new_wearer_verdict(run: Run, validation: ClassMetrics) -> str:
    """How the model did on its validation patients, and if that is poor, what to try."""
    if run.settings.protocol == WEARER:
        return "On unseen patients: not measured, since it was tuned for the wearer"
    if run.settings.protocol != "inter":
        return "On unseen patients: not measured, since every patient was trained on. Use --protocol inter"
    count = len(run.validation_records)
    opening = f"On unseen validation patients ({count} record{'s' * (count != 1)})"
    scores = {
        name: validation[name].f1 or 0.0
        for name in _POOR_BELOW
        if name in validation.classes and validation.support(name) >= LEAST_SUPPORT
    }
    if not scores:
        return f"{opening}: too few ectopic beats to judge by"
    line = f"{opening}: {', '.join(f'{name} F1 {score:.0f}' for name, score in scores.items())}"
    if all(score >= _POOR_BELOW[name] for name, score in scores.items()):
        return line
    recipe = run.settings.recipe()
    can_gain = recipe.network and not run.settings.context and not recipe.frontend.startswith("tiny")
    return f"{line}. That is poor" + ": train with --context wearer to show it the person" * can_gain
