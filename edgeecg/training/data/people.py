"""The leads of a database's records as annotated records, however weak its labels."""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from edgeecg.datasets import AnnotatedRecord, load_clinical_strip, load_leads, load_strip
from edgeecg.datasets.catalogue import Labels, origin_of
from edgeecg.synthesis.clinical_strips import clinical_leads
from edgeecg.synthesis.strips import strip_record


def load_people(
    db: str, names: Sequence[str], data: Path | None
) -> tuple[Iterable[list[AnnotatedRecord]], str]:
    """Each record's leads, and a digest of their content. Strips are marked only when their turn comes."""
    labels = origin_of(db).labels
    if labels is Labels.STRIPS:
        strips = [load_strip(name, data) for name in names]
        version = digest(part for strip in strips for part in (strip.signal, strip.fs, strip.label))
        return ([strip_record(strip)] for strip in strips), version
    if labels is Labels.DIAGNOSES:
        clinical = [load_clinical_strip(db, name, data) for name in names]
        parts = ((each.signals, each.fs, sorted(map(str, each.diagnoses))) for each in clinical)
        return map(clinical_leads, clinical), digest(chain(*parts))
    people = [load_leads(db, name, data) for name in names]
    return people, content_version(chain(*people))


def content_version(leads: Iterable[AnnotatedRecord]) -> str:
    fields = ("signal", "sample", "symbol", "fs", "ignored", "unreadable", "rhythms")
    return digest(getattr(lead, field) for lead in leads for field in fields)


def digest(parts: Iterable[object]) -> str:
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(
            np.ascontiguousarray(part).data if isinstance(part, np.ndarray) else repr(part).encode()
        )
    return hashed.hexdigest()
