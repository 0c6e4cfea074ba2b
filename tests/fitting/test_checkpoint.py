import numpy as np
import pytest

from edgeecg import InputError
from edgeecg.base.backend import keras
from edgeecg.fitting.checkpoint import Checkpoint, restore_checkpoint
from edgeecg.training.devices import running_on


def compiled(policy, width=3):
    with running_on("CPU:0", policy):
        model = keras.Sequential([keras.Input((2,)), keras.layers.Dense(width), keras.layers.Dropout(0.1)])
        model.compile(keras.optimizers.Adam(keras.optimizers.schedules.CosineDecay(0.1, 9)), "mse")
        model.optimizer.build(model.trainable_variables)
    assert hasattr(model.optimizer, "inner_optimizer") == (policy == "mixed_float16")
    return model


def without_loss_scale(model):
    return [*model.variables, *getattr(model.optimizer, "inner_optimizer", model.optimizer).variables]


@pytest.mark.parametrize("then", ["mixed_float16", "mixed_bfloat16"])
@pytest.mark.parametrize("now", ["mixed_float16", "mixed_bfloat16"])
def test_a_checkpoint_moves_between_a_gpus_precision_and_a_cpus(then, now, tmp_path):
    saved, restored = compiled(then), compiled(now)
    for number, variable in enumerate([*saved.variables, *saved.optimizer.variables], 1):
        variable.assign(np.full(variable.shape, number))
    Checkpoint().save(tmp_path / "checkpoint.npz", saved)
    restore_checkpoint(tmp_path / "checkpoint.npz", restored)
    for one, other in zip(without_loss_scale(saved), without_loss_scale(restored), strict=True):
        np.testing.assert_array_equal(one.numpy(), other.numpy())
    if now == "mixed_float16":
        scale = saved.optimizer.dynamic_scale.numpy() if then == now else restored.optimizer.initial_scale
        assert restored.optimizer.dynamic_scale.numpy() == scale
    with pytest.raises(InputError, match="is of another network"):
        restore_checkpoint(tmp_path / "checkpoint.npz", compiled(now, width=4))
