"""Formats that people bring and that are not read: what each is, and what to export instead."""

import re

_TABLE = "Export the samples as EDF or CSV"
_BY_START = {
    rb"(?s).{128}DICM|\x02\0\0\0UL|\x08\0[\0\x05\x08\x16]\0(CS|UI|UL)": f"DICOM. {_TABLE} from the viewer",
    rb"(?s).{16}SCPECG": f"SCP-ECG. {_TABLE}",
    rb"\xd0\xcf\x11\xe0": "an old or locked workbook. Save the sheet as CSV or .xlsx",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive. Unpack it, or use zip",
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a PDF or a picture. Export the samples themselves from the app",
    rb"(?s)RIFF....WAVE": "a WAV sound file. Save the lead as CSV or .npy",
    rb"CFWB": "a LabChart binary file. Export it as LabChart text or as MATLAB",
}
_ACQKNOWLEDGE = "an AcqKnowledge .acq file. In AcqKnowledge, save it as text with its header, or as MATLAB"
_BY_SUFFIX = {
    ".acq": _ACQKNOWLEDGE,
    ".adicht": "a LabChart document. Export it as LabChart text or as MATLAB",
    ".dcm": f"DICOM. {_TABLE} from the viewer",
}
_XML = {
    r"AnnotatedECG": f"HL7 aECG, a kind of XML. {_TABLE}",
    r"<RestingECG|MuseInfo|MuseVersion": f"GE MUSE XML. {_TABLE}",
    r"<restingecgdata": f"Philips XML. {_TABLE}",
    r"HealthData|<ClinicalDocument": "Apple Health's XML, which holds no ECG samples. Give export.zip itself",
    r"": f"XML or HTML. {_TABLE}",
}
_MARKUP = re.compile(r"\s*<(\?xml|!|[A-Za-z][\w:.-]*(\s+[\w:.-]+\s*=|\s*>\s*<))")


def foreign_format(start: bytes) -> str | None:
    """What a file that starts so is, and what to do about it, if it is known and not read."""
    for pattern, advice in _BY_START.items():
        if re.match(pattern, start):
            return advice
    # Without its zeros and its byte order mark, XML starts the same in every encoding.
    text = start.replace(b"\0", b"").decode("ascii", errors="ignore")
    if _MARKUP.match(text) and b"<" in start[:64]:
        return next(advice for pattern, advice in _XML.items() if re.search(pattern, text))
    return None


def foreign_binary(start: bytes, suffix: str) -> str:
    """The same for a file that is no text, and that nothing else knows."""
    # A .acq file has no signature, but a small version number and then the length of its header.
    for order in ("little", "big"):
        version, length = (int.from_bytes(start[at : at + 4], order) for at in (2, 6))
        if start[:2] == b"\0\0" and 30 <= version <= 200 and 100 < length < 100_000:
            return _ACQKNOWLEDGE
    return _BY_SUFFIX.get(
        suffix.lower(),
        "neither text nor a known format. If it is a WFDB signal, its .hea file belongs beside it. "
        "If it is bare 16-bit samples, give --raw int16 and --fs",
    )


def is_workbook(names: list[str]) -> bool:
    """Whether a zip file with these at its top is a document of an office suite."""
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names)
