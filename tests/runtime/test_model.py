import pickle
from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg
from edgeecg.datasets import DS2
from edgeecg.frontends import make_frontend
from edgeecg.runtime.metadata import embed_info, read_info
from edgeecg.runtime.model import BUNDLED_MODEL, Model, load_model
from edgeecg.runtime.stream import extract_beats

CONTENT = BUNDLED_MODEL.read_bytes()


def described(**changes):
    return embed_info(CONTENT, replace(read_info(CONTENT), **changes))


def test_the_bundled_model_is_small_and_never_saw_ds2():
    info = load_model().info
    assert (info.recipe, info.precision, info.classes) == ("tiny", "int8", ("N", "S", "V", "F"))
    assert len(CONTENT) <= 64_000
    assert "mitdb/208" in info.trained_on
    assert not {f"mitdb/{name}" for name in DS2} & set(info.trained_on)


def test_a_beat_gets_the_same_result_alone_in_a_batch_and_in_another_process():
    model, inputs = load_model(), extract_beats(make_ecg(60, 250)[0], 250, make_frontend("tiny2")).inputs
    together = model.predict(inputs)
    alone = [model.predict({key: rows[[i]] for key, rows in inputs.items()}) for i in range(len(together))]
    np.testing.assert_array_equal(np.concatenate(alone), together)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).predict(inputs), together)


def test_only_a_model_with_flags_needs_the_second_format():
    plain, flagged = described(flags=()), described(flags=("AF", "noise"))
    assert b'"format_version":1' in plain
    assert b'"format_version":2' in flagged
    assert (read_info(plain).flags, read_info(flagged).flags) == ((), ("AF", "noise"))


def test_labels_are_the_models_own_classes():
    signal, _, _ = make_ecg(20, 250, rhythm="NNNV")
    renamed = described(classes=("usual", "early", "wide", "mixed"), flags=("one", "two"))
    beats = edgeecg.classify(signal, 250, model=Model(renamed))
    assert beats.label[:4].tolist() == ["usual", "usual", "usual", "wide"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is not a TFLite model"),
        (b"sample,label\n1,N\n", "is not a TFLite model"),
        (CONTENT[:20], "cut short or damaged"),
        (CONTENT[: len(CONTENT) // 2], "cut short or damaged"),
        (CONTENT[:-8], "cut short or damaged"),
        (CONTENT.replace(b"edgeecg\0", b"foreign\0"), "does not say which front end"),
        (
            described(flags=()).replace(b'"format_version":1', b'"format_version":9'),
            "format version 9.*upgrade edgeecg",
        ),
        (described(frontend="os.system"), "no front end called 'os.system'"),
        (described(frontend_settings={"future": 1}), "does not take the settings"),
        (described(classes=("N", "S", "V")), "does not fit its front end and classes"),
        (described(flags=("one", "too", "many")), "does not fit its front end and classes"),
        (described(flags=(1,)), "cut short or damaged"),
        (described(classes=("N", "V"), flags=("AF", "noise")), "needs the classes N, S and V"),
        (described(classes=4), "cut short or damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_usable_model_is_refused(tmp_path, content, message):
    (tmp_path / "model.tflite").write_bytes(content)
    with pytest.raises(edgeecg.InputError, match=message):
        load_model(tmp_path / "model.tflite")
