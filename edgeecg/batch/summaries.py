"""One recording's results as plain data: what `classify --json` prints."""

from typing import Any

from edgeecg.batch.labelling import LabelledRecording
from edgeecg.corrections.review import Review
from edgeecg.results.beats import Beats
from edgeecg.results.episodes import NOTICE
from edgeecg.results.kinds import NEVER_LOOKED_FOR

RATE_KEYS = ("min_heart_rate_bpm", "mean_heart_rate_bpm", "max_heart_rate_bpm")


def summary_of(recording: LabelledRecording, beats: Beats, review: Review) -> dict[str, Any]:
    """`beats` are the recording's, as corrected by `review`."""
    hrv, summary = beats.hrv(), beats.summary()
    rates = {name: None if (bpm := getattr(summary, name)) is None else round(bpm, 3) for name in RATE_KEYS}
    return {
        **({"recording": recording.position} if recording.position else {}),
        "lead": recording.lead,
        "fs": recording.fingerprint.fs,
        "duration_s": round(beats.duration_s, 3),
        "beats": len(beats),
        "counts": summary.counts,
        "heart_rate_bpm": rates["mean_heart_rate_bpm"],
        "events": summary.event_counts,
        "unreadable": [[round(start, 3), round(end, 3)] for start, end in beats.unreadable],
        "episodes": [episode.to_dict() for episode in beats.episodes],
        "rhythm_status": beats.rhythm_status.value,
        "judged_s": None if beats.judged_s is None else round(beats.judged_s, 3),
        "af_burden": None if summary.af_burden is None else round(summary.af_burden, 6),
        "notice": NOTICE,
        "start": recording.start and recording.start.isoformat(),
        "readable_s": round(summary.readable_s, 3),
        **rates,
        "hrv": hrv.to_dict(),
        "findings": [finding.to_dict() for finding in beats.findings],
        "not_found": list(summary.not_found),
        "not_looked_for": list(summary.not_looked_for),
        "never_looked_for": list(NEVER_LOOKED_FOR),
        "slow_bpm": beats.slow_bpm,
        "fast_bpm": beats.fast_bpm,
        "is_ecg": beats.is_ecg,
        "corrections": beats.changes._asdict(),
        "notes": [{"time_s": round(note.start_s, 3), "text": note.text} for note in review.notes],
        **({"member": recording.member} if recording.member else {}),
    }
