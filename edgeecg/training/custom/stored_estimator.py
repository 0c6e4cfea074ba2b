"""An unfitted scikit-learn estimator as JSON, so that its run needs neither its file nor a pickle."""

import re
from importlib import import_module
from typing import Any

import numpy as np
from sklearn import feature_selection
from sklearn.base import BaseEstimator

# A run may come from anyone, so it can name these libraries' estimators and these functions, and no more.
_MODULE = re.compile(r"(sklearn|imblearn)\.[a-z][a-z_]*")
_FUNCTIONS = {name: getattr(feature_selection, name) for name in ("chi2", "f_classif", "mutual_info_classif")}
_CACHES = "memory"  # a Pipeline's folder of pickles


def describe_estimator(estimator: Any) -> Any:
    """None if any part of it is the user's own code."""
    try:
        return _described(estimator)
    except ValueError:
        return None


def _described(thing: Any) -> Any:
    if isinstance(thing, np.generic):
        thing = thing.item()
    if thing is None or type(thing) in (bool, int, float, str):
        return thing
    if type(thing) is list:
        return [*map(_described, thing)]
    if type(thing) is tuple:
        return {"tuple": [*map(_described, thing)]}
    if type(thing) is dict:
        return {"dict": [[*map(_described, pair)] for pair in thing.items()]}
    if type(thing) is np.ndarray:
        return {"array": _described(thing.tolist())}
    if type(thing) is slice:
        return {"slice": _described([thing.start, thing.stop, thing.step])}
    if any(thing is each for each in _FUNCTIONS.values()):
        return {"function": thing.__name__}
    module, name = ".".join(type(thing).__module__.split(".")[:2]), type(thing).__name__
    known: Any = _estimator_class(module, name)
    if known is not type(thing):
        raise ValueError(f"{module} has another {name}")
    parameters = {
        key: _described(value) for key, value in thing.get_params(deep=False).items() if key != _CACHES
    }
    return {"estimator": f"{module}.{name}", "parameters": parameters}


def rebuild_estimator(stored: Any) -> Any:
    """What `describe_estimator` was given. Anything that it could not have written is a ValueError."""
    match stored:
        case list():
            return [*map(rebuild_estimator, stored)]
        case {"tuple": list(parts)}:
            return tuple(rebuild_estimator(parts))
        case {"dict": list(pairs)}:
            return dict(rebuild_estimator(pairs))
        case {"array": values}:
            return np.array(rebuild_estimator(values))
        case {"slice": list(bounds)}:
            return slice(*bounds)
        case {"function": str(name)} if name in _FUNCTIONS:
            return _FUNCTIONS[name]
        case {"estimator": str(path), "parameters": dict(parameters)} if _CACHES not in parameters:
            module, _, name = path.rpartition(".")
            return _estimator_class(module, name)(
                **{key: rebuild_estimator(each) for key, each in parameters.items()}
            )
        case dict():
            raise ValueError(f"not part of an estimator: {sorted(stored)}")
    return stored


def _estimator_class(module: str, name: str) -> type:
    try:
        found = getattr(import_module(module), name, None) if _MODULE.fullmatch(module) else None
    except ImportError:
        found = None
    if not (isinstance(found, type) and issubclass(found, BaseEstimator)):
        raise ValueError(f"{module}.{name} is no estimator of scikit-learn's")
    return found
