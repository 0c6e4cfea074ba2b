"""What the clinical databases say of each strip: PTB-XL in SCP-ECG codes, and Chapman in SNOMED CT's."""

import csv
import re
from enum import Enum
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from edgeecg.datasets.catalogue import PTBXL_TABLE_FILE
from edgeecg.errors import InputError

_FIRST_TEST_FOLD = 9  # as PTB-XL's makers advise


class Diagnosis(Enum):
    """The statements that bear on a rhythm or on a beat's class, each with its codes."""

    SINUS = "SR SBRAD STACH NORM 426783006 426177001 427084000"
    SINUS_ARRHYTHMIA = "SARRH 427393009"
    FIBRILLATION = "AFIB 164889003"
    FLUTTER = "AFLT 164890007"
    SUPRAVENTRICULAR_TACHYCARDIA = "SVTAC PSVT 426761007 713422000 233896004 233897008"
    ATRIAL_ECTOPY = "PAC 284470004 251173003 251164006"
    VENTRICULAR_ECTOPY = "PVC 17338001 251180001 11157007"
    FIRST_DEGREE_BLOCK = "1AVB LPR _AVB 270492004 233917008 164947007"
    HIGHER_DEGREE_BLOCK = "2AVB 3AVB 195042002 54016002 426183003 27885002"
    PRE_EXCITATION = "WPW 74390002 195060002"
    PACED = "PACE 10370003"
    OTHER_ARRHYTHMIA = "SVARR BIGU TRIGU PRC(S) 17366009 195101003 426995002 75532003"


_BY_CODE = {code: diagnosis for diagnosis in Diagnosis for code in diagnosis.value.split()}


class PtbxlRow(NamedTuple):
    patient: str
    side: str
    """"train" or "test"."""
    diagnoses: frozenset[Diagnosis]


def diagnoses_in(codes: str) -> frozenset[Diagnosis]:
    """Of a list of codes, however it is punctuated. PTB-XL's likelihoods are passed over."""
    return frozenset(_BY_CODE[code] for code in re.findall(r"[\w()]+", codes) if code in _BY_CODE)


def ptbxl_row(folder: Path, name: str) -> PtbxlRow:
    file = folder / PTBXL_TABLE_FILE
    if not file.is_file():
        raise InputError(f"{file} is missing. Fetch it: edgeecg download ptbxl")
    rows = _ptbxl_rows(file, file.stat().st_mtime_ns)
    if name not in rows:
        raise InputError(f"{file} does not list {name}. Fetch it again: edgeecg download ptbxl")
    return rows[name]


@lru_cache(maxsize=1)
def _ptbxl_rows(file: Path, _changed_ns: int) -> dict[str, PtbxlRow]:
    try:
        with file.open(encoding="utf-8-sig", errors="replace", newline="") as text:
            return {
                row["filename_lr"].rpartition("/")[2]: PtbxlRow(
                    row["patient_id"].removesuffix(".0"),
                    "test" if int(row["strat_fold"]) >= _FIRST_TEST_FOLD else "train",
                    diagnoses_in(row["scp_codes"]),
                )
                for row in csv.DictReader(text)
            }
    except (KeyError, ValueError, TypeError, AttributeError, csv.Error) as error:
        raise InputError(f"{file} is damaged. Fetch it again: edgeecg download ptbxl") from error
