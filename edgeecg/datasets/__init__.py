"""Annotated databases: where they are, which records they hold, and how they are split."""

from edgeecg.datasets.annotations import Annotations
from edgeecg.datasets.catalogue import DS1, DS2, PACED
from edgeecg.datasets.clinical import ClinicalStrip, load_clinical_strip
from edgeecg.datasets.diagnoses import Diagnosis
from edgeecg.datasets.folders import database_folder, list_records, record_id
from edgeecg.datasets.patients import TRAINING_STRIPS
from edgeecg.datasets.records import AnnotatedRecord, load_leads, load_noise, load_record, load_timing
from edgeecg.datasets.splits import patient_of, seen_records, split_records
from edgeecg.datasets.strips import Strip, load_strip, load_strips

__all__ = [
    "DS1",
    "DS2",
    "PACED",
    "TRAINING_STRIPS",
    "AnnotatedRecord",
    "Annotations",
    "ClinicalStrip",
    "Diagnosis",
    "Strip",
    "database_folder",
    "list_records",
    "load_clinical_strip",
    "load_leads",
    "load_noise",
    "load_record",
    "load_strip",
    "load_strips",
    "load_timing",
    "patient_of",
    "record_id",
    "seen_records",
    "split_records",
]
