"""In plain words: whether a model will carry over to a new wearer, and whether its network helps."""

from edgeecg.fitting.predicting import LEAST_SUPPORT, steady_macro_f1
from edgeecg.models.wearer_context import has_view
from edgeecg.results.wording import counted
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training.data.run_records import already_learned
from edgeecg.training.run_folders import FIRST_STAGE
from edgeecg.training.runs.storage import Run
from edgeecg.training.settings import WEARER

#: Below these F1 scores, in percent, a class is poor. A is S where each symbol is a class of its own.
_POOR_BELOW = {"V": 85.0, "S": 50.0, "A": 50.0}
#: A smaller change in macro F1, in points, is within what another seed gives.
_LEAST_GAIN = 1.0


def network_verdict(run: Run, alone: ClassMetrics, together: ClassMetrics) -> str:
    """Whether the network is worth its cost beside the view of the wearer."""
    gain, name = steady_macro_f1(together) - steady_macro_f1(alone), run.info.recipe
    if gain >= _LEAST_GAIN:
        return f"The {name} network adds {gain:.1f} points of macro F1 to the view"
    alternative = "the bundled model, tiny" if run.settings.view == "bundled" else str(run.path / FIRST_STAGE)
    outcome = "adds nothing to the view" if gain > -_LEAST_GAIN else "adds nothing, and makes the view worse"
    return f"The {name} network {outcome} on these beats. The view alone is far smaller: it is {alternative}"


def new_wearer_verdict(run: Run, validation: ClassMetrics) -> str:
    """How the model did on its validation patients, and if that is poor, what to try."""
    if run.settings.protocol == WEARER:
        return "On unseen patients: not measured, since it was tuned for the wearer"
    if run.settings.protocol != "inter":
        return "On unseen patients: not measured, since every patient was trained on. Use --protocol inter"
    count = len(run.validation_records)
    if known := already_learned(run.validation_records, run.records_learned_before):
        learner = "the model that it started from" if run.settings.start else "the bundled view"
        return (
            f"On unseen patients: not measured, since {learner} learned from "
            f"{len(known)} of the {counted(count, 'validation record')}"
        )
    opening = f"On unseen validation patients ({counted(count, 'record')})"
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
    can_gain = recipe.network and not run.settings.context and not has_view(recipe)
    return f"{line}. That is poor" + ": train with --context wearer to show it the person" * can_gain
