"""Any scikit-learn classifier as a baseline."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from imblearn.pipeline import make_pipeline as resampling_pipeline
from imblearn.under_sampling import RandomUnderSampler
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import VotingClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LinearRegression, RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OutputCodeClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC
from training_data import TOY

from edgeecg.base.beats import BeatSet
from edgeecg.errors import InputError
from edgeecg.training.custom.stored_estimator import describe_estimator, rebuild_estimator
from edgeecg.training.estimators import fit_estimator
from edgeecg.training.runs.storage import load_run
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import train

CLASSIFIERS = [
    KNeighborsClassifier(3),
    LinearDiscriminantAnalysis(priors=np.ones(3) / 3),
    make_pipeline(SelectKBest(k=2), StandardScaler(), RidgeClassifier(class_weight={0: 1, 2: 2, 3: 1})),
    resampling_pipeline(RandomUnderSampler(), GaussianNB()),
    SVC(decision_function_shape="ovo"),
    OutputCodeClassifier(GaussianNB(), code_size=6),
    GridSearchCV(KNeighborsClassifier(), {"n_neighbors": (1, 3)}, cv=2),
    VotingClassifier([("near", KNeighborsClassifier()), ("bayes", GaussianNB())]),
]


def beats(label, spread=0.1):
    vectors = np.eye(4)[label] + np.random.default_rng(0).normal(0, spread, (len(label), 4))
    return BeatSet({"beat": vectors[:, [0, 2, 3]]}, label, np.full(len(label), "a/1"), np.arange(len(label)))


@pytest.mark.parametrize("classifier", CLASSIFIERS, ids=lambda each: type(each).__name__)
def test_it_is_fitted_and_stored(classifier):
    train, weights = beats(np.repeat([0, 2, 3], [40, 20, 10])), np.array([0.5, 0, 1, 2])
    scores = fit_estimator(classifier, train, weights, 0)(train.inputs)
    assert (scores.argmax(axis=1).tolist(), scores.sum(axis=1)) == (train.label.tolist(), pytest.approx(1))
    again = rebuild_estimator(json.loads(json.dumps(describe_estimator(classifier))))
    np.testing.assert_array_equal(fit_estimator(again, train, weights, 0)(train.inputs), scores)


def test_class_weights_count_where_a_classifier_takes_none():
    train = beats(np.repeat([0, 2], [300, 30]), spread=1)
    found = [
        np.sum(
            fit_estimator(KNeighborsClassifier(15), train, np.array(weights), 0)(train.inputs).argmax(1)[300:]
            == 2
        )
        for weights in ([1, 0, 1, 0], [1, 0, 10, 0])
    ]
    assert found[1] > found[0] + 10


@pytest.mark.parametrize(
    "stored",
    [
        {"estimator": "subprocess.Popen", "parameters": {"args": "true"}},
        {"estimator": "sklearn.datasets.load_files", "parameters": {}},
        {"estimator": "sklearn.pipeline.Pipeline", "parameters": {"steps": [], "memory": "pickles"}},
        {"function": "eval"},
    ],
)
def test_a_run_can_name_nothing_else(stored):
    with pytest.raises(ValueError, match="estimator"):
        rebuild_estimator(stored)


def recipe_of(classifier):
    return replace(TOY, build=lambda shapes, classes: classifier)


def test_its_run_is_scored_without_its_code_unless_it_has_some(clinic):
    train(recipe_of(make_pipeline(StandardScaler(), KNeighborsClassifier())), "a", databases=clinic)
    out = run("evaluate", "a", "--db", clinic, "--peaks", "reference", "--json").out
    assert json.loads(out)["per_class"]["V"]["f1"] > 90

    recipe = recipe_of(make_pipeline(FunctionTransformer(lambda x: 2 * x), GaussianNB()))
    train(recipe, "b", databases=clinic)
    assert "needs the code of toy" in run("evaluate", "b", "--db", clinic, "--peaks", "reference").err
    reopened = load_run("b", recipe)
    assert reopened.predict(reopened.load_split().validation.inputs).shape[1] == 4

    plan = Path("a/run.json")
    plan.write_text(plan.read_text().replace("sklearn.neighbors", "os.path"))
    assert "run.json is damaged" in run("evaluate", "a").err


def test_what_is_no_classifier_or_cannot_be_fitted(clinic):
    with pytest.raises(
        InputError, match="expected a scikit-learn classifier from build, and got a LinearRegression"
    ):
        choose_settings(recipe_of(LinearRegression()))
    with pytest.raises(InputError, match=r"KNeighborsClassifier cannot be fitted: .*n_neighbors"):
        train(recipe_of(KNeighborsClassifier(10**6)), databases=clinic)
