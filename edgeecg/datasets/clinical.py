"""The ten-second strips of ptbxl and chapman, each with a cardiologist's diagnoses and no marked beats."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edgeecg.datasets.diagnoses import Diagnosis, diagnoses_in, ptbxl_row
from edgeecg.datasets.folders import Location, database_folder, nested_records
from edgeecg.datasets.signals import RecordSignals
from edgeecg.errors import InputError

#: Two limb leads and two chest leads. Any wearable's lead is close to a mixture of them.
CLINICAL_LEADS = ("II", "I", "V1", "V5")


@dataclass(frozen=True, eq=False)
class ClinicalStrip:
    id: str  # such as "ptbxl/00001_lr"
    signals: np.ndarray  # mV, a row for each of CLINICAL_LEADS
    fs: float
    diagnoses: frozenset[Diagnosis]


def load_clinical_strip(db: str, name: str, data: Location | None = None) -> ClinicalStrip:
    """The strip of that name, such as "00001_lr" of ptbxl or "JS00001" of chapman."""
    folder = database_folder(db, data)
    path = nested_records(folder).get(name)
    if path is None:
        raise InputError(f"{folder} has no strip {name}. Fetch it: edgeecg download {db}")
    signals = RecordSignals(path)
    leads, rates = zip(*(signals.millivolts(signals.choose(lead)) for lead in CLINICAL_LEADS), strict=True)
    if db == "ptbxl":
        diagnoses = ptbxl_row(folder, name).diagnoses
    else:
        header = Path(f"{path}.hea").read_text(errors="replace")
        diagnoses = diagnoses_in(" ".join(re.findall(r"^#\s*Dx:(.*)$", header, re.MULTILINE)))
    return ClinicalStrip(f"{db}/{name}", np.array(leads), rates[0], diagnoses)
