"""Weighted fusion of local and global features (Li et al. 2024)."""

from typing import Any

from edgeecg.base.backend import keras


@keras.saving.register_keras_serializable("edgeecg")
class WeightedFusion(keras.layers.Layer):
    """Called on `[local, global]`, joins `local_weight * local` and `global` along the last axis."""

    def __init__(self, local_weight: float = 0.9, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.local_weight = local_weight

    def call(self, inputs: list[Any]) -> Any:
        local, wide = inputs
        return keras.ops.concatenate([self.local_weight * local, wide], axis=-1)

    def get_config(self) -> dict[str, Any]:
        return super().get_config() | {"local_weight": self.local_weight}
