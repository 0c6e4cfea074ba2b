"""`--context wearer`, on made-up databases."""

import json
import shutil

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg
from wearer_data import write_everything

import edgeecg
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import predictor
from edgeecg.frontends import make_frontend
from edgeecg.models import RECIPES, load_recipe
from edgeecg.models.wearer_context import adopt_view
from edgeecg.runtime.model import load_model
from edgeecg.runtime.stream import extract_beats
from edgeecg.training.runs.storage import load_run
from edgeecg.training.settings import choose_settings

pytestmark = pytest.mark.trains

NETWORKS = [name for name in RECIPES if load_recipe(name).network and name != "tiny"]


@pytest.mark.parametrize("inner", ["dualchannel", "kachuee", "with-rr", "tiny"])
def test_both_halves_see_what_they_would_alone(inner):
    ecg = make_ecg(40, 250)[0]
    both = extract_beats(ecg, 250, make_frontend("with-wearer", {"inner": inner})).inputs
    for prefix, name in (("", inner), ("wearer_", "tiny2")):
        for key, alone in extract_beats(ecg, 250, make_frontend(name)).inputs.items():
            np.testing.assert_allclose(both[prefix + key], alone, atol=1e-5)


@pytest.mark.parametrize("name", NETWORKS)
def test_any_network_starts_out_saying_what_the_view_says(name):
    settings = choose_settings(name, context="wearer", view="fresh")
    model, view = settings.build(), settings.first_stage().build()
    adopt_view(model, view)
    rng = np.random.default_rng(0)
    inputs = {each.name: rng.uniform(0.5, 1, (3, *each.shape[1:])).astype("f") for each in model.inputs}
    alone = predictor(view)({key: inputs[f"wearer_{key}"] for key in ("wave", "features")})
    np.testing.assert_allclose(model(inputs), alone, atol=1e-5)


def test_options_and_a_clsm_still_apply():
    model = choose_settings("toy", context="wearer", clsm=True, options={"width": 4}).build()
    assert (model.get_layer("conv").filters, model.output.shape) == (4, (None, 6))
    assert set(model.input) == {"beat", "wearer_wave", "wearer_features", "rr"}


def test_the_default_model_has_the_view_already():
    settings = choose_settings("tiny", context="wearer")
    assert (settings.first_stage(), settings.recipe().frontend) == (None, "tiny2")


def test_what_cannot_have_a_context():
    with pytest.raises(InputError, match="svm is no network"):
        choose_settings("svm", context="wearer")
    with pytest.raises(InputError, match="context cannot be 'room'"):
        choose_settings("cnn", context="room")


def test_it_trains_resumes_exports_and_streams(tmp_path):
    command = (
        "train",
        "--model",
        "toy",
        "--context",
        "wearer",
        "--view",
        "fresh",
        "--out",
        "run",
        "--epochs",
    )
    status, out, err = run(*command, 4, "--data", write_everything(tmp_path / "data"))
    assert (status, "Stage 2 of 2" in err, "On unseen validation patients" in out) == (0, True, True)
    view, whole = load_run("run/wearer-view"), load_run("run")
    assert set(view.info.trained_on) == set(whole.info.trained_on) > {"cinc2017/train", "ltafdb/01"}
    held = view.load_network().get_layer("timing").get_weights()[0]

    shutil.rmtree("run/wearer-view")  # the checkpoint holds all that is needed
    assert run(*command, 5, "--resume").status == 0
    network = load_run("run").load_network()
    np.testing.assert_array_equal(network.get_layer("wearer_timing").get_weights()[0], held)
    assert np.abs(network.get_layer("wearer_correction").get_weights()[0]).max() > 0

    assert json.loads(run("export", "run", "--json").out)["float_ops"] == []
    model, (ecg, _, symbols) = load_model("model.tflite"), make_ecg(60, 250, seed=99, rhythm="NNNNVNNNSN")
    labels, monitor = edgeecg.classify(ecg, 250, model=model).label, edgeecg.Monitor(250, model=model)
    streamed = [beat for chunk in np.array_split(ecg, 61) for beat in monitor.push(chunk)] + monitor.flush()
    assert (model.info.flags, [beat.label for beat in streamed]) == (("AF", "noise"), labels.tolist())
    assert np.mean(labels == symbols) > 0.85
