"""What a `.tflite` file says about itself: JSON in a metadata buffer, which other interpreters ignore."""

import json
import struct
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from edgeecg.errors import InputError
from edgeecg.results.classes import RHYTHM_CLASSES

FORMAT_VERSION = 2
# The flags that mean something here: that a beat lies in atrial fibrillation, and that a detection is no beat
# or is too noisy to judge.
AF_FLAG, NOISE_FLAG = "AF", "noise"
# What the file of a rhythm network names as its front end. Such a network labels no beats.
RHYTHM_FRONTEND = "rhythm"
_BUFFER_NAME = b"edgeecg"
_IDENTIFIER = b"TFL3"
_LISTS = ("classes", "trained_on", "flags")


@dataclass(frozen=True)
class ModelInfo:
    """All that is needed to run a network on a raw signal, and to score it fairly."""

    recipe: str
    frontend: str
    frontend_settings: dict[str, Any]
    classes: tuple[str, ...]
    trained_on: tuple[str, ...]
    """Records such as "mitdb/101", those used for validation included."""
    protocol: str
    precision: str
    details: dict[str, Any] = field(default_factory=dict)
    flags: tuple[str, ...] = ()
    """The names of the outputs that follow the classes' probabilities. Each is a probability of its own."""

    @property
    def format_version(self) -> int:
        """The earliest that can hold this model, so that as many releases as possible open it."""
        return 2 if self.flags else 1

    @property
    def reads_rhythm(self) -> bool:
        """Whether episodes are looked for. Without the AF flag, no kind is."""
        return AF_FLAG in self.flags

    @property
    def output_count(self) -> int:
        return len(self.classes) + len(self.flags)


def embed_info(tflite: bytes, info: ModelInfo) -> bytes:
    """The same model with `info` inside it, in place of any that it held."""
    import flatbuffers
    from ai_edge_litert import schema_py_generated as schema

    model = schema.ModelT.InitFromPackedBuf(tflite, 0)
    model.metadata = model.metadata or []
    entry = next((entry for entry in model.metadata if entry.name == _BUFFER_NAME), None)
    if entry is None:
        entry = schema.MetadataT()
        entry.name, entry.buffer = _BUFFER_NAME, len(model.buffers)
        model.metadata.append(entry)
        model.buffers.append(schema.BufferT())
    stored = {"format_version": info.format_version, **asdict(info)}
    if not info.flags:
        del stored["flags"]
    text = json.dumps(stored, separators=(",", ":"))
    model.buffers[entry.buffer].data = list(text.encode())

    class AligningBuilder(flatbuffers.Builder):
        """A buffer's bytes may be 64-bit biases, which an interpreter reads in place."""

        def StartVector(self, size: int, count: int, alignment: int) -> int:
            return super().StartVector(size, count, 8 if size == 1 else alignment)

    builder = AligningBuilder(len(tflite))
    builder.Finish(model.Pack(builder), file_identifier=_IDENTIFIER)
    return bytes(builder.Output())


def read_info(tflite: bytes, name: str = "the file") -> ModelInfo:
    """The description inside a model. `name` is what errors call it."""
    if tflite[4:8] != _IDENTIFIER:
        raise InputError(f"{name} is not a TFLite model: give a .tflite file made by `edgeecg export`")
    damaged = f"{name} is cut short or damaged: copy or export it again"
    try:
        text = _find_buffer(tflite)
        stored = None if text is None else json.loads(text)
        version = None if stored is None else int(stored["format_version"])
    except (struct.error, IndexError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(damaged) from error
    if stored is None or version is None:
        raise InputError(
            f"{name} is a TFLite model, but does not say which front end and classes it has: "
            "give a file made by `edgeecg export`"
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this edgeecg reads up to {FORMAT_VERSION}: "
            "upgrade edgeecg"
        )
    values: dict[str, Any] = {entry.name: stored.get(entry.name) for entry in fields(ModelInfo)}
    values["flags"] = stored.get("flags", [])
    if not _well_formed(values):
        raise InputError(damaged)
    if AF_FLAG in values["flags"] and not set(RHYTHM_CLASSES) <= set(values["classes"]):
        raise InputError(f"{name} has an AF flag, which needs the classes N, S and V: train it with those")
    values.update({key: tuple(values[key]) for key in _LISTS})
    return ModelInfo(**values)


def _well_formed(values: dict[str, Any]) -> bool:
    lists = [values[key] for key in _LISTS]
    words = [values[key] for key in ("recipe", "frontend", "protocol", "precision")]
    return (
        all(isinstance(values[key], dict) for key in ("frontend_settings", "details"))
        and all(isinstance(entries, list) for entries in lists)
        and all(isinstance(word, str) for entries in (words, *lists) for word in entries)
    )


def _find_buffer(tflite: bytes) -> bytes | None:
    from ai_edge_litert import schema_py_generated as schema

    model = schema.Model.GetRootAs(tflite, 0)
    for entry in map(model.Metadata, range(model.MetadataLength())):
        if entry.Name() == _BUFFER_NAME:
            data = model.Buffers(entry.Buffer()).DataAsNumpy()
            return bytes(memoryview(data))
    return None
