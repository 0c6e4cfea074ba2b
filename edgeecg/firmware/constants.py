"""The C library's constants and tables, taken from the Python modules so that the two cannot drift."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from edgeecg.detector import evidence, lead_off, not_ecg, qrs, quality, second_stage_features
from edgeecg.detector import features as gate_features
from edgeecg.dsp import conditioning, denoise, gaps, kernels, resample
from edgeecg.firmware.chains import Chain
from edgeecg.firmware.gate import GATE_ROOM, gate_tables
from edgeecg.frontends import dualchannel, wearer
from edgeecg.frontends.default import atria, form, history, noise, rhythm, templates, waves
from edgeecg.frontends.default import features as default_features
from edgeecg.frontends.default import frontend as default
from edgeecg.results import episodes, intervals, limits
from edgeecg.rhythms import (
    atrial,
    claims,
    network_inputs,
    network_outputs,
    patterns,
    rates,
    rules,
    screen,
    spikes,
    svt,
    ventricular,
    ventricular_network,
    waveform,
    waveform_features,
)
from edgeecg.rhythms import history as beat_history
from edgeecg.runtime import checks, decision, finder, labeller, monitor, stream

# Up to here the resampler's table stays within 4 KB. edgeecg.h promises no more.
HIGHEST_RATE_HZ = resample.TIME_GRID_HZ

# Each becomes a struct, so a list comes after those that it embeds.
FEATURE_LISTS = (
    gate_features.GATE_FEATURES,
    gate_features.SECOND_STAGE_FEATURES,
    *(features for _, features in default_features.BLOCKS.values()),
    waveform_features.BAND_FEATURES,
    waveform_features.WAVEFORM_FEATURES,
    network_inputs.TIMING_FEATURES,
)

# In C they have the same names, without a leading underscore.
_BORROWED = {
    kernels: "LANES",
    checks: "LOWEST_RATE_HZ",
    gaps: "SHORTEST_GAP_S SHORTEST_DROPOUT_S LARGEST_SAMPLE WILD_RATIO WILD_SLOPE_S EPOCH_S SAME_LEVEL",
    resample: "TIME_GRID_HZ ZERO_CROSSINGS KAISER_BETA",
    conditioning: "RATE_HZ LOW_PASS_HZ HIGH_PASS_POLE REACH _TRICKLE ROUNDING_SHARE ROUNDING_FLOOR",
    qrs: "LAG REFRACTORY SOLITUDE PLAIN_LOG_ODDS FOLLOW_LOG_ODDS REPORT_LOG_ODDS "
    "SURELY_NOT_LOG_ODDS SURELY_LOG_ODDS REHEARSALS POWER_UP FULL_TRUST LOST_AFTER_S "
    "LOST_AFTER_INTERVALS LOST_DOUBT SMALL_TOP_SHARE SMALL_TOP_INTERVALS FAINT_TOP_SHARE FAINT_TOP_INTERVALS "
    "REPEAT_LIKENESS REPEAT_SIZE_CONTRAST REPEAT_ISOLATION",
    evidence: "LOOK_AHEAD LOOK_BEHIND SEARCH SHAPE LONG_SILENCE "
    "LEAD_IN LEAD_IN_END TAIL TAIL_START TAIL_STEP LOW_TRUST MOST_DOUBTED PLAIN_LIKENESS PLAIN_LEAST_HEIGHT "
    "PLAIN_MOST_HEIGHT PLAIN_LEAST_INTERVAL PLAIN_MOST_INTERVAL USUAL_LIKENESS SURE_LOG_ODDS "
    "MOVED_HEIGHT_SHARE MOVED_INTERVALS OVERDUE OVERDUE_INTERVALS RIPPLE_SHARE RIPPLE_LOG_ODDS "
    "SHRUNKEN_LIKENESS SHRUNKEN_ISOLATION TRUST_AFTER_RIPPLE TRUST_AFTER_SHRUNKEN TRUST_AFTER_CLUTTER",
    second_stage_features: "P_SHAPE",
    gate_features: "WAVE_POINTS CLOSE_POINTS FAR_POINTS ENVELOPE_POINTS SEARCHES",
    lead_off: "PICK_STRIDE LEAD_PARTS PART_PICKS LEAD_WINDOW RAIL_PICKS PICKS_ON_EACH_RAIL CLIPPED_HUM_PICKS "
    "HUM_RATIO CLIPPED_HUM_RATIO STEADY_SHARE",
    quality: "LONGEST_PAUSE_S SHORTEST_SILENCE_S SETTLING_S AFTER_BEAT_S BEFORE_BEAT_S FIRST_STEP_S STEP_S "
    "ESTABLISHED_PAUSE_S RECOVERY_STEPS STEP_HUM_RATIO FLAT_STEPS COARSE_SHARE QRS_BEATS QRS_REACH_S "
    "NOISE_RATE_HZ BACKGROUND_S SLOPE_SAMPLES "
    "P_START_S P_END_S P_GROWTH P_SLOPE_SHARE P_HEIGHT_SHARE STILL_SLOPE "
    "STILL_HEIGHT STILL_SWING THROWN_OFFSET THROWN_DRIFT LEAST_NOISE MOST_NOISE SMOOTHING LEAST_WAVES",
    not_ecg: "FORM_REACH SLOPE_REACH BEND_REACH ROUND_BEND ROUND_PACE_BPM FAST_PULSE_BEND FASTEST_PULSE_BPM "
    "LOPSIDED_BEND LOPSIDED_PACE_BPM LOPSIDED_STEEPER LOPSIDED_GENTLER MARK_BEND MARK_LIKENESS NOT_ECG_LEAD "
    "MOST_LEAD ECG_LEAD",
    finder: "_IN_GAP_S",
    monitor: "SHORTEST_SKIP_S",
    stream: "_DAMAGE_BEFORE_S _DAMAGE_AFTER_S _DROPOUT_REACH_S",
    default: "WAIT_S CONDUCTED_MISFIT",
    default_features: "EARLIER_INTERVALS STEPS EARLIER_BEATS",
    rhythm: "RECENT LONGEST_RR_S RESTING_RR_S",
    waves: "WAVE P_AT P_LENGTH QRS_AT QRS_LENGTH T_AT T_LENGTH",
    templates: "TEMPLATES SAME_SHAPE SHARE_BEATS SHAPE_BEATS",
    history: "REMEMBERED FEW SLIGHT ALIKE LARGE HURRIED LONGEST_HURRY",
    atria: "T_START T_SHARE_OF_RR",
    form: "MOST_SHIFT SLOPES TACHYCARDIA_RR_S WIDER LONGEST_TACHYCARDIA SETTLING_BEATS",
    noise: "FURTHEST BEFORE_QRS AFTER_QRS",
    decision: "NOISE_ABOVE AF_ABOVE ABSENT",
    rules: " ".join(rules.DEFAULTS).upper(),
    beat_history: "KEPT_BEATS",
    svt: "INTERVAL_SMOOTHING LONGEST_USUAL_SHARE MISSED_BEAT_TOLERANCE",
    rates: "UNTRUSTED_LOSS",
    patterns: "PATTERN_RUN_BEATS PATTERN_CYCLES",
    spikes: "LOWEST_SPIKE_RATE_HZ SPIKE_EDGE_S FLAT_BEFORE_SPIKE FLAT_AFTER_SPIKE SPIKE_STEPS STEP_BLOCK "
    "STEP_FOLLOWING SHORTEST_SPIKE_LEAD_S LONGEST_SPIKE_LEAD_S SAME_LEAD_S",
    screen: "SECOND SLOPE_SPAN SCREENED_SECONDS LEAST_RESTLESSNESS",
    waveform: "FINE COARSE MARGIN WINDOW HALF_SECONDS LAGS SHORTEST_SPIKE_LAG NEGLIGIBLE",
    waveform_features: "SHORT_LAGS",
    ventricular_network: "UNITS",
    ventricular: "FIRST_SECOND OPENING_LOG_ODDS MOST_FOR EVIDENCE_TO_OPEN HOLDING_LOG_ODDS MOST_AGAINST "
    "EVIDENCE_TO_CLOSE START_LEAD_S END_LEAD_S VERDICT_LEAD_S VT_REGULARITY VT_CYCLE_S SHARP_VT_CYCLE_S "
    "SHARP_VT_SHARE ORDER_RATE ORDER_FOR_VF ORDER_FOR_VT LEAD_OFF_LOG_ODDS",
    episodes: "LEAST_JUDGED_S LEAST_JUDGED_SHARE LEAST_EPISODES_S",
    intervals: "RATE_INTERVALS",
}
# In C these start with RHYTHM_.
_OF_RHYTHMS = {
    atrial: "FLAGGED FIBRILLATION FLUTTER TACHYCARDIA BLOCK JUNCTIONAL PACED",
    network_inputs: "SAMPLES_BEFORE SAMPLES_AFTER POINTS RECENT_BEATS USUAL_BEATS LEVEL_KNEE "
    "SLOPE_KNEE QRS_REACH HEIGHT_BEATS LONGEST_INTERVAL_S RESTING_INTERVAL_S HURRIED_SHARE "
    "SINUS_FOLLOWING SINUS_MOST_RISE "
    "SINUS_YIELD COUNTED_BEATS MOST_HURRIED INTERVAL_GAIN CHANGE_KNEE FINE_KNEE SINUS_KNEE HURRIED_KNEE "
    "CLIMBED_BELOW",
}
_GROUPS = "NORMAL SUPRAVENTRICULAR VENTRICULAR FUSION UNJUDGED"


def constants(chain: Chain) -> dict[str, dict[str, float]]:
    """Values by name, in groups under a heading each."""
    groups = {module.__name__: _borrow(module, names) for module, names in _BORROWED.items()}
    groups[claims.__name__] = {f"GROUP_{name}": group for name, group in _borrow(claims, _GROUPS).items()}
    for module, names in _OF_RHYTHMS.items():
        groups[module.__name__] = {f"RHYTHM_{name}": value for name, value in _borrow(module, names).items()}
    groups[network_outputs.__name__] = {"RHYTHMS": len(network_outputs.RHYTHMS)}
    if chain.beat:
        groups[dualchannel.__name__] = _dualchannel_constants()
    frontend, rate_hz = chain.frontend, conditioning.RATE_HZ
    before_s = max(frontend.before_s, (network_inputs.SAMPLES_BEFORE + 4) / rate_hz)
    # Halving a rate doubles the phases, so the tables are largest just below each power of two.
    rates_hz = [2**power - 0.001 for power in range(6, HIGHEST_RATE_HZ.bit_length())] + [HIGHEST_RATE_HZ]
    phases = [resample.design_phases(fs, min(conditioning.LOW_PASS_HZ, fs / 2)) for fs in rates_hz]
    return groups | {
        "The feature blocks of the model": {
            f"HAS_{block.upper()}_BLOCK": int(block in chain.blocks) for block in default_features.BLOCKS
        },
        "Room for either of the gate's stages": GATE_ROOM
        | {"LONGEST_SEARCH": np.diff(second_stage_features.SEARCH_EDGES).max()},
        "Room for the resampler at any rate": {
            "HIGHEST_RATE_HZ": HIGHEST_RATE_HZ,
            "MOST_RESAMPLER_TAPS": max(table.shape[1] for table in phases),
            "MOST_RESAMPLER_WEIGHTS": max(table.size for table in phases),
        },
        "The start and the end of a stream; a name without a unit is in samples": {
            "OPENING": round(qrs.OPENING_S * rate_hz),
            "LEARNING_S": frontend.learning_s,
            "NEXT_BEAT_WAIT_S": frontend.wait_s if frontend.beats_after else 0.0,
            "REACH_BACK": math.ceil((before_s + max(frontend.learning_s, qrs.OPENING_S)) * rate_hz),
            "BACKGROUND_BACK": math.ceil(
                (quality.BACKGROUND_S + max(frontend.learning_s, qrs.OPENING_S)) * rate_hz
            ),
            "LONGEST_HOLD": math.ceil((frontend.before_s + frontend.learning_s + frontend.wait_s) * rate_hz),
            "TAIL_S": finder._DETECTOR_TAIL_S + 0.3,
        },
    }


def rate_limits() -> dict[str, float]:
    """For the public header."""
    return _borrow(limits, "SLOW_BPM FAST_BPM") | _borrow(checks, "LOWEST_LIMIT_BPM HIGHEST_LIMIT_BPM")


def objections() -> dict[str, str]:
    """The warnings about a signal that is no ECG, for the programs that run on a computer."""
    return _borrow(labeller, "_NOT_ECG _MAY_BE_PULSE")


def _dualchannel_constants() -> dict[str, float]:
    length = dualchannel._BEFORE + dualchannel._AFTER
    return {
        "BEAT_RATE_HZ": dualchannel.RATE_HZ,
        "BEAT_BEFORE": dualchannel._BEFORE,
        "BEAT_LENGTH": length,
        "HALF_MEDIAN": dualchannel._HALF_MEDIAN,
        "LEVELS": denoise.LEVELS,
        "MEDIAN_TO_THRESHOLD": math.sqrt(2 * math.log(length)) / denoise._MEDIAN_TO_SIGMA,
        "QRS_REACH": round(wearer._QRS_S * dualchannel.RATE_HZ),
        "LEVEL_REACH": round(wearer._LEVEL_S * dualchannel.RATE_HZ),
    } | _borrow(wearer, "LIMIT MEMORY_BEATS")


def tables(chain: Chain) -> dict[str, np.ndarray]:
    network = ventricular_network.bundled_network()
    wavelet = _borrow(denoise, "SPLIT_LOW SPLIT_HIGH MERGE_LOW MERGE_HIGH")
    return {
        "eecg_band_taps": conditioning.BAND_TAPS,
        "eecg_envelope_taps": conditioning.ENVELOPE_TAPS,
        "eecg_wave_offsets": waves.OFFSETS.astype(np.int8),
        "eecg_p_ramp": waves.P_RAMP,
        **({"eecg_p_taper": atria.P_TAPER} if chain.view else {}),
        **(
            {f"eecg_{name.lower()}": np.array(taps, np.float32) for name, taps in wavelet.items()}
            if chain.beat
            else {}
        ),
        "eecg_far_offsets": second_stage_features.FAR_OFFSETS.astype(np.int16),
        "eecg_envelope_offsets": second_stage_features.ENVELOPE_OFFSETS.astype(np.int16),
        "eecg_search_edges": second_stage_features.SEARCH_EDGES.astype(np.int16),
        **gate_tables(),
        "eecg_ventricular_widths": np.array(ventricular_network.WIDTHS, np.uint8),
        "eecg_ventricular_levels": network.levels.astype(np.int8),
        "eecg_ventricular_steps": network.steps,
        "eecg_ventricular_biases": network.biases,
    }


def _borrow(module: ModuleType, names: str) -> dict[str, Any]:
    return {name.lstrip("_"): getattr(module, name) for name in names.split()}
