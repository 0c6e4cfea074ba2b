"""Annotated databases: where they are, which records they hold, and how they are split."""

from edgeecg.datasets.catalogue import DS1, DS2, PACED
from edgeecg.datasets.folders import database_folder, list_records, patient_of, record_id, split_records
from edgeecg.datasets.records import AnnotatedRecord, load_noise, load_record

__all__ = [
    "DS1",
    "DS2",
    "PACED",
    "AnnotatedRecord",
    "database_folder",
    "list_records",
    "load_noise",
    "load_record",
    "patient_of",
    "record_id",
    "split_records",
]
