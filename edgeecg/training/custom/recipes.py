"""A recipe that is not one of the package's: as the user gave it, or as a run remembers it."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, Shapes, build_model, takes_flags
from edgeecg.errors import InputError
from edgeecg.models import RECIPES, load_recipe
from edgeecg.training.custom.checks import check_finish, check_network, check_output_shape, checked_recipe
from edgeecg.training.custom.conforming import conformed
from edgeecg.training.custom.files import describe_failure, read_source, recipe_in
from edgeecg.training.custom.registry import users_objects

ModelChoice = str | os.PathLike[str] | Recipe

# Code, which a run cannot hold. It can only say which bundled recipe has the same.
_HOOKS = ("views", "supplements", "finish")
_NOT_STORED = ("build", "search", "revision", *_HOOKS)
_CHOSEN = ("databases", "balance", "peaks", "epochs")  # a run's settings have the last word on these


@dataclass(frozen=True, eq=False)
class OwnRecipe:
    """What the user named: a `Recipe`, and the file that it came from, if any."""

    given: Recipe
    file: Path | None = None
    source: bytes = b""

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process runs the file again, or is sent the layers that were registered here."""
        if self.file:
            return _from_source, (self.file, self.source)
        return _with_objects, (self.given, users_objects())

    @cached_property
    def recipe(self) -> Recipe:
        """Checked, and with a `build` whose result is checked and has the usual form."""
        with self._blamed():
            recipe = checked_recipe(self.given)
            recipe = replace(recipe, flags=recipe.flags if takes_flags(recipe) else ())
        if recipe.network and _builds_an_estimator(recipe):
            recipe = replace(recipe, network=False)

        @wraps(recipe.build)
        def build(shapes: Shapes, classes: tuple[str, ...], **options: Any) -> Any:
            with self._blamed():
                model = self.given.build(dict(shapes), classes, **options)
                _check_kind(model, recipe.network)
                if recipe.network:
                    model = conformed(model, shapes)
                    check_output_shape(model, classes, options.get("flags", ()))
            return model

        return replace(recipe, build=build)

    def check(self, options: dict[str, Any]) -> None:
        """The checks that are too slow for every build."""
        model, again = (build_model(self.recipe, **options) for _ in range(2))
        if not self.recipe.network:
            return
        with self._blamed():
            if {*map(id, model.trainable_weights)} & {*map(id, again.trainable_weights)}:
                raise InputError(
                    "expected new layers from each call of build, and got the same ones, which would carry "
                    "what one fold learned into the next. Make them inside build"
                )
            check_network(model, len(self.recipe.classes))
            check_finish(model, self.recipe)

    def describe(self, options: dict[str, Any]) -> dict[str, Any]:
        """What a run keeps of it, as JSON: all but the user's code."""
        recipe = self.recipe
        stored: dict[str, Any] = {
            "file": self.file and str(self.file),
            "fields": {
                each.name: getattr(recipe, each.name)
                for each in fields(recipe)
                if each.name not in _NOT_STORED
            },
            "hooks": {
                hook: _bundled_with(hook, getattr(recipe, hook)) for hook in _HOOKS if getattr(recipe, hook)
            },
            "supplements": list(recipe.supplements),
        }
        if not recipe.network:
            from edgeecg.training.custom.stored_estimator import describe_estimator

            stored["estimator"] = describe_estimator(build_model(recipe, **options))
        return stored

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """Turn whatever the user's code raises into one line that says where."""
        whose = str(self.file or f"the recipe {self.given.name}")
        try:
            yield
        except InputError as error:
            raise InputError(f"{whose}: {error}") from error
        except Exception as error:
            code = getattr(self.given.build, "__code__", None)
            failure = describe_failure(error, str(self.file) if self.file else code and code.co_filename)
            raise InputError(f"{whose}: build(shapes, classes) failed: {failure}") from error


class StoredRecipe:
    """An `OwnRecipe` as a run describes it. Making one runs no code but edgeecg's and scikit-learn's."""

    def __init__(self, stored: dict[str, Any]) -> None:
        self.stored, self.file, hooks = stored, stored["file"], dict(stored["hooks"])
        #: The hooks that were the user's own code.
        self.lacking = tuple(hook for hook in _HOOKS if hook in hooks and hooks[hook] not in RECIPES)
        bundled = {
            hook: getattr(load_recipe(hooks[hook]), hook) for hook in _HOOKS if hooks.get(hook) in RECIPES
        }
        self.recipe = checked_recipe(Recipe(**stored["fields"], **bundled, build=self._builder()))

    def describe(self, options: dict[str, Any]) -> dict[str, Any]:
        return self.stored

    def change_in(self, own: OwnRecipe, options: dict[str, Any]) -> str:
        """How `own` differs from it, in words. Empty if it does not, as far as a run can tell."""
        then, now = self.stored, json.loads(json.dumps(own.describe(options)))
        for name, value in then["fields"].items():
            if name not in _CHOSEN and value != now["fields"].get(name):
                return f"{name} {value}, not {now['fields'].get(name)}"
        return next((f"another {key}" for key in ("hooks", "estimator") if then.get(key) != now.get(key)), "")

    @property
    def remedy(self) -> str:
        """How to give its code again."""
        if self.file:
            return f"If you trust it, name its file as it was then: --model {self.file}"
        return "Give its Recipe again: as `model` in Python, or in a file as --model FILE.py"

    def _builder(self) -> Callable[..., Any]:
        estimator = None
        if self.stored.get("estimator"):
            from edgeecg.training.custom.stored_estimator import rebuild_estimator

            estimator = rebuild_estimator(self.stored["estimator"])

        def build(
            shapes: Shapes, classes: tuple[str, ...], flags: tuple[str, ...] = (), **options: Any
        ) -> Any:
            if estimator is None:
                raise InputError(
                    f"this needs the code of {self.recipe.name}, and a run holds none. {self.remedy}"
                )
            return estimator

        return build


def own_recipe(model: ModelChoice) -> OwnRecipe | None:
    """The user's recipe, or None if `model` can only be the name of a bundled one. A file is run."""
    if isinstance(model, Recipe):
        return OwnRecipe(model)
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"the model must be a name, a .py file or a Recipe, not a {type(model).__name__}")
    if not os.fspath(model).lower().endswith(".py"):
        return None
    path = Path(model).expanduser()
    return _from_source(path.resolve(), read_source(path))


def _from_source(path: Path, source: bytes) -> OwnRecipe:
    return OwnRecipe(recipe_in(path, source), path, source)


def _with_objects(recipe: Recipe, objects: dict[str, Any]) -> OwnRecipe:
    for registered, thing in objects.items():
        package, _, name = registered.rpartition(">")
        keras.saving.register_keras_serializable(package, name)(thing)
    return OwnRecipe(recipe)


def _bundled_with(hook: str, code: Any) -> str | None:
    return next((name for name in RECIPES if getattr(load_recipe(name), hook) == code), None)


def _is_estimator(model: Any) -> bool:
    return not isinstance(model, type) and all(
        hasattr(model, each) for each in ("fit", "predict", "get_params")
    )


def _builds_an_estimator(recipe: Recipe) -> bool:
    """So that `network=False` may be left out. A `build` that fails is reported when it is used."""
    try:
        return _is_estimator(build_model(recipe))
    except Exception:
        return False


def _check_kind(model: Any, network: bool) -> None:
    got = "None" if model is None else f"a {type(model).__name__}"
    if network and not isinstance(model, keras.Model):
        raise InputError(f"expected a keras.Model or a scikit-learn classifier from build, and got {got}")
    if not network:
        from sklearn.base import BaseEstimator, is_classifier, is_regressor

        if not _is_estimator(model) or (
            isinstance(model, BaseEstimator)
            and (
                is_regressor(model)
                or (type(model).__module__.startswith("sklearn") and not is_classifier(model))
            )
        ):
            raise InputError(f"expected a scikit-learn classifier from build, and got {got}")
