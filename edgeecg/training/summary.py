"""What `train` prints when it is done."""

import numpy as np
from rich.console import Console

from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.scoring.tables import class_table
from edgeecg.training.runs import Run


def print_run(run: Run) -> None:
    """Print a finished run's figures, each under the name of its protocol."""
    console, results = Console(highlight=False, markup=False, soft_wrap=True), run.results
    for side in ("validation", "test"):
        if side in results:
            metrics = ClassMetrics(run.info.classes, np.array(results[side]["confusion"]))
            console.print(
                f"\n{side.capitalize()} beats, {run.info.protocol}-patient, {run.settings.peaks} peaks: "
                f"accuracy {metrics.accuracy:.2f}, macro F1 {metrics.macro_f1:.2f}"
            )
            console.print(class_table(metrics))
    console.print(f"\nSaved epoch {results['best_epoch']} of {len(results['history'])} in {run.path}")
    if "test" not in results:
        console.print(f"Score it on unseen patients: edgeecg evaluate {run.path}")
