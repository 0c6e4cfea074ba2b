"""`edgeecg firmware`."""

import shlex
import warnings
from pathlib import Path
from typing import Annotated

import typer

from edgeecg.cli.failures import printable
from edgeecg.cli.options import MhzOption, RhythmModelOption, TargetOption, rhythm_source
from edgeecg.emulation.targets import choose_target
from edgeecg.errors import InputError, InputWarning


def firmware(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.", show_default=False)],
    model: Annotated[
        Path | None,
        typer.Argument(help="A .tflite model, or `tiny`.", show_default="the bundled one", readable=False),
    ] = None,
    target: TargetOption = None,
    mhz: MhzOption = None,
    wasm: Annotated[
        bool, typer.Option("--wasm", help="Write an npm package for browsers and Node, in place of C.")
    ] = False,
    rhythm_model: RhythmModelOption = None,
) -> None:
    """Write C for a microcontroller: the whole chain for `tiny` and `dualchannel`, or the network alone.

    Example: `edgeecg firmware --out ecg && make -C ecg`
    """
    if wasm:
        if target is not None or mhz is not None:
            raise InputError("--wasm builds for no Arm core: leave out --target and --mhz")
        return _write_for_web(model, rhythm_model, out)
    core = choose_target(target, mhz)

    from edgeecg.emulation.report import closing_line
    from edgeecg.firmware.generate import write_firmware
    from edgeecg.firmware.tflite_micro import PRECISIONS
    from edgeecg.runtime.model import load_model

    loaded = load_model(model, rhythm_source(rhythm_model))
    written, about = write_firmware(loaded, out), loaded.info
    subject = f"{about.recipe} ({about.precision})"
    if written.why_no_library:
        lines = [
            f"Wrote {subject} to {out} as a C array for TFLite Micro.",
            f"Its front end is not included: {written.why_no_library}.",
            f"  ops    {', '.join(written.ops)}",
            f"  arena  {written.arena_bytes:,} bytes, estimated",
        ]
        if written.oldest_version:
            lines.append(f"It needs TFLite Micro of {written.oldest_version}.")
    else:
        lines = [
            f"Wrote the C library for {subject} to {out}. Its interface is edgeecg.h. To try it:",
            f"  make -C {shlex.quote(str(out))}",
            f"  {shlex.quote(str(out.absolute() / 'classify'))} 360 < samples.txt",
            "Its README.md covers CMake, Arduino, PlatformIO, Zephyr, ESP-IDF and Python's edgeecg_lite.",
        ]
    print("\n".join(map(printable, lines)), flush=True)
    if about.precision not in PRECISIONS:
        message = f"TFLite Micro cannot run a {about.precision} model: export the run with --tflite int8"
        warnings.warn(message, InputWarning, stacklevel=1)
    print(printable(closing_line(loaded, core)))


def _write_for_web(model: Path | None, rhythm_model: str | None, out: Path) -> None:
    from edgeecg.firmware.web import write_web_package
    from edgeecg.runtime.model import load_model

    loaded = load_model(model, rhythm_source(rhythm_model))
    size = write_web_package(loaded, out)
    lines = [
        f"Wrote the npm package for {loaded.info.recipe} to {out}. edgeecg.wasm is {size / 1024:.0f} KB.",
        f"To try it, open {out / 'index.html'} in a browser, and drop a recording on it.",
        "Its interface is edgeecg.d.ts.",
    ]
    print("\n".join(map(printable, lines)))
