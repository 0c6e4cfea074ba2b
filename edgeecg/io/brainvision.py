"""BrainVision recordings, through MNE: a .vhdr header, with its samples and markers in files beside it."""

import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.libraries import library, reading
from edgeecg.io.limits import check_channels
from edgeecg.io.recording import BLOCK_SAMPLES, File, Request, Source
from edgeecg.io.text.decoding import first_lines


def files_beside(header: File) -> list[File]:
    """The files of samples and of markers that a header names."""
    names = re.findall(r"(?im)^(?:Data|Marker)File=(.*\S)", first_lines(header))
    return [
        header.with_name(own) for name in names if (own := PureWindowsPath(name).name) and "\0" not in own
    ]


def open_brainvision(request: Request) -> list[Source]:
    if not isinstance(path := request.path, Path):
        raise InputError("a BrainVision recording cannot be read inside an archive. Unpack it first")
    mne = library("mne", "BrainVision")
    if missing := [file.name for file in files_beside(path)[:1] if not file.is_file()]:
        raise InputError(f"{missing[0]} is missing. It belongs beside {path.name}")
    check_channels(
        max(map(int, re.findall(r"(?i)NumberOfChannels= *(\d{1,18})", first_lines(path))), default=0)
    )
    with reading("BrainVision", "Export it again, with its .vhdr, .vmrk and .eeg files"):
        raw = mne.io.read_raw_brainvision(path, eog=(), verbose="critical")
    channel = choose_lead([Channel(n, name) for n, name in enumerate(raw.ch_names, 1)], request.lead)
    is_voltage = raw.info["chs"][channel.number - 1]["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V

    def blocks() -> Iterator[np.ndarray]:
        for start in range(0, raw.n_times, BLOCK_SAMPLES):
            with reading("BrainVision"):
                [block] = raw.get_data(
                    [channel.number - 1], start, min(raw.n_times, start + BLOCK_SAMPLES), verbose="critical"
                )
            yield block * (1e6 if is_voltage else 1)

    # MNE calls it UTC, but the file gives no zone.
    start = raw.info["meas_date"] and raw.info["meas_date"].replace(tzinfo=None)
    fs, unit = request.rate(raw.info["sfreq"]), "uV" if is_voltage else None
    return [Source(blocks, fs, channel.title, unit, int(raw.n_times), channel.rivals, start)]
