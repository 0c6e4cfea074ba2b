"""`edgeecg train --model rhythm`: from the databases to a run's folder."""

import json
import zipfile
from pathlib import Path
from typing import Any

from edgeecg.base.backend import keras
from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.fitting.progress import say
from edgeecg.models import rhythm
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.synthesis import real_timing
from edgeecg.training import run_folders
from edgeecg.training.data.materials import materials_of
from edgeecg.training.data.run_records import check_records
from edgeecg.training.devices import choose_device, running_on
from edgeecg.training.rhythm.data import RhythmData, load_rhythm_data
from edgeecg.training.rhythm.fitting import fit_rhythms, keras_predictor, score_rhythms
from edgeecg.training.rhythm.plan import FORMAT_VERSION, RHYTHM_MODEL, RhythmSettings, read_plan, write_plan


def rhythm_data(settings: RhythmSettings) -> RhythmData:
    materials = materials_of(real_timing.DATABASES, True, settings.data)
    data = load_rhythm_data(settings.databases, settings.data, materials.version)
    return data._replace(records=sorted({*data.records, *materials.timings}))


def train_rhythms(
    settings: RhythmSettings, out: Path | None = None, device: str = "auto"
) -> tuple[Path, ClassMetrics]:
    """Train a run in `out`, or carry on the one that is there. Returns it, with its validation scores."""
    device, data = choose_device(device), rhythm_data(settings)
    folder = out or run_folders.new_run_folder(RHYTHM_MODEL)
    with run_folders.training_alone(folder), running_on(device):
        if (folder / run_folders.PLAN).exists():
            check_records(read_plan(folder)[1], data.records)
        write_plan(folder, settings, data.records)
        beats = [sum(map(len, side)) for side in (data.train, data.validation)]
        say(f"Training the rhythm network on {device}, into {folder}")
        say("Training: {:,} beats. Validation: {:,} beats of other patients".format(*beats))
        keras.utils.set_random_seed(settings.seed)
        network, checkpoint = rhythm.build(), folder / run_folders.CHECKPOINT
        state = fit_rhythms(
            network,
            data.train,
            data.validation,
            epochs=settings.epochs,
            seed=settings.seed,
            checkpoint=checkpoint,
        )
        with written_whole(folder / run_folders.MODEL) as scratch:
            network.save(scratch)
        metrics = score_rhythms(keras_predictor(network), rhythm.context_beats(network), data.validation)
        results = {
            "format_version": FORMAT_VERSION,
            "history": state.history,
            "validation": metrics.to_dict(),
        }
        with written_whole(folder / run_folders.RESULTS) as scratch:
            scratch.write_text(json.dumps(results, indent=1) + "\n")
    return folder, metrics


def load_rhythm_network(folder: Path) -> Any:
    try:
        return keras.saving.load_model(folder / run_folders.MODEL, compile=False, safe_mode=True)
    except (ValueError, KeyError, TypeError, OSError, zipfile.BadZipFile) as error:
        remedy = f"make it again with `edgeecg train --resume --out {folder}`"
        raise InputError(f"{folder / run_folders.MODEL} is missing or damaged: {remedy}") from error
