"""HDF5 files, through h5py: OpenSignals', MATLAB 7.3's, and any with a dataset of samples."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.io.arrays import Array
from edgeecg.io.libraries import library, reading
from edgeecg.io.limits import Unpacking, check_variables
from edgeecg.io.recording import Request, Source
from edgeecg.io.variables import Variable, flatten, open_variables

_SMALL = 4096  # a dataset of no more values is read at once


def open_hdf5(request: Request) -> list[Source]:
    h5py, path = library("h5py", "HDF5 and MATLAB 7.3"), request.path
    content = path if isinstance(path, Path) else io.BytesIO(path.read_bytes())
    unpacking, names = Unpacking(path.stat().st_size), [""]

    def read(name: str, field: str | None, index: Any) -> np.ndarray:
        with reading("HDF5"), h5py.File(content) as file:
            return (file[name].fields(field) if field else file[name])[index]

    def note(name: str) -> None:
        names.append(name)
        check_variables(len(names))

    def variables_of(node: Any, name: str, depth: int = 0) -> Iterator[Variable]:
        yield from flatten({key: node.attrs[key] for key in node.attrs if "MATLAB" not in key}, name)
        # A dataset may point into other files, which are not ours to read.
        if not isinstance(node, h5py.Dataset) or not node.size or node.external or node.is_virtual:
            return
        unpacking.add(max(node.size, int(np.prod(node.chunks or 0, dtype=float))) * node.dtype.itemsize)
        if node.attrs.get("MATLAB_class") == b"char" and node.size <= _SMALL:
            yield name, ["".join(map(chr, row)).strip() for row in node[()].T]
        elif h5py.check_ref_dtype(node.dtype):  # MATLAB's cells
            for number, reference in enumerate(
                node[()].ravel() if node.size <= _SMALL and depth < 2 else (), 1
            ):
                note(name)
                yield from variables_of(node.file[reference], f"{name}{{{number}}}", depth + 1)
        elif node.size <= _SMALL and (node.dtype.kind not in "fiu" or node.size < 100):
            yield from flatten(np.asarray(node[()]).T, name)
        else:
            sensors = (texts for _, texts in flatten(node.attrs.get("sensor")) if isinstance(texts, list))
            label = "".join(chain.from_iterable(sensors))
            for field in node.dtype.names or [None]:
                if (node.dtype[field] if field else node.dtype).kind in "fiu":
                    array = Array(node.shape, partial(read, node.name, field), label)
                    yield f"{name}.{field}" if field else name, array

    with reading("HDF5"), h5py.File(content) as file:
        file.visit(note)
        paths = [name for name in names if not name.startswith("#")]
        variables = dict(
            each for name in paths for each in variables_of(file[name or "/"], name.replace("/", "."))
        )
    return open_variables(request, variables)
