"""The trained network that is exported, a run's or the bundled one, and the beats that go with it."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from edgeecg.base.recipe import Recipe
from edgeecg.fitting.progress import working
from edgeecg.frontends.with_wearer import WithWearerFrontEnd
from edgeecg.models.wearer_context import VIEW
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.runtime.model import BUNDLED_NAME, load_model
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.synthesis.augmented_copies import self_contained_copies
from edgeecg.synthesis.thinning import thinned
from edgeecg.training.bundled import bundled_network
from edgeecg.training.data.kaggle import heartbeat_files
from edgeecg.training.data.run_records import already_learned
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.runs.storage import Run
from edgeecg.training.runs.verdict import new_wearer_verdict
from edgeecg.training.settings import Settings, choose_settings

# The bundled model is shrunk on a share of its training beats that needs no database but mitdb and svdb.
_BUNDLED_BEATS = {
    "views": partial(thinned, self_contained_copies, 0.15),
    "supplements": {},
    "timings": (),
    "recorded_noise": False,
    "validation_fraction": VIEW.validation_fraction,
}


@dataclass(frozen=True, kw_only=True)
class _AlteredSettings(Settings):
    """The same split, with some of the recipe's fields changed."""

    changes: dict[str, Any] = field(default_factory=dict)

    def recipe(self, flags: tuple[str, ...] | None = None) -> Recipe:
        return replace(super().recipe(flags), **self.changes)


@dataclass
class Original:
    name: str
    network: Any
    info: ModelInfo
    settings: Settings
    run: Run | None = None
    """None for the bundled model."""

    @classmethod
    def of_run(cls, run: Run) -> "Original":
        return cls(str(run.path), run.load_network(), run.info, run.settings, run)

    @classmethod
    def bundled(cls, data: Path | None = None) -> "Original":
        settings = _AlteredSettings(**vars(choose_settings(BUNDLED_NAME, data=data)), changes=_BUNDLED_BEATS)
        return cls(BUNDLED_NAME, bundled_network(), load_model().info, settings)

    @property
    def recipe(self) -> Recipe:
        return self.settings.recipe(self.info.flags)

    @cached_property
    def split(self) -> Split:
        """The databases are read only when this is first asked for."""
        with working("Reading the training beats"):
            return self.run.load_split() if self.run else make_split(self.settings)

    @property
    def has_signal(self) -> bool:
        """False for heartbeat CSVs, from which no other front end can make its inputs."""
        return not heartbeat_files(self.settings.databases, self.settings.data_folder)

    def verdict(self, validation: ClassMetrics, exported: ModelInfo) -> str:
        """How the file did on new patients, unless weights that it has from the bundled model know them."""
        borrowed = exported.trained_on if exported.recipe != self.info.recipe or not self.run else ()
        bundled = {*load_model().info.trained_on}
        if bundled <= {*borrowed} and (known := already_learned(self.split.validation.records(), bundled)):
            return (
                "On unseen patients: not measured, since the bundled model learned from "
                f"{len(known)} of the validation records"
            )
        return new_wearer_verdict(self.run, validation) if self.run else ""

    def copy_of_network(self) -> Any:
        return self.run.load_network() if self.run else bundled_network()

    def with_wearer_inputs(self) -> tuple[Recipe, Split]:
        """The recipe and the split, with the default front end's inputs beside the network's own."""
        if self.info.frontend in (WithWearerFrontEnd.name, VIEW.frontend):
            return self.recipe, self.split
        inner = {"inner": self.info.frontend, "inner_settings": self.info.frontend_settings}
        changes = {"frontend": WithWearerFrontEnd.name, "frontend_settings": inner}
        settings = _AlteredSettings(**vars(self.settings), changes=changes)
        with working("Reading the training beats for the student"):
            return settings.recipe(self.info.flags), make_split(settings, self.split.run_records())
