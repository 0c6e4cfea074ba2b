#include "eecg_rhythms_vt.h"

void eecg_vt_wait(eecg_vt_tracker *vt, float rate_hz, int64_t now) {
    if (now - vt->claim.end > in_samples(rate_hz, VT_LONGEST_SILENCE_S)) vt->claim.active = false;
}

void eecg_vt_follow(eecg_vt_tracker *vt, float rate_hz, const edgeecg_beat *beat, int64_t interval) {
    const bool sure = beat->label == 'V' && beat->confidence >= VT_CONFIDENCE;
    const bool ventricular_or_unknown = beat->label == 'V' || beat->label == 'F' || beat->label == 'Q';
    const bool slow = interval >= in_samples(rate_hz, VT_LONGEST_INTERVAL_S);
    if (slow || !ventricular_or_unknown || (vt->lapsed && !sure)) {
        vt->claim.active = false;
        vt->beats = 0;
    }
    vt->lapsed = !sure;
    if (sure) {
        if (vt->beats == 0) {
            const bool from_start = !vt->started && beat->sample <= in_samples(rate_hz, VT_LONGEST_SILENCE_S);
            vt->onset = from_start ? 0 : beat->sample;
        }
        vt->beats += vt->beats < VT_BEATS;
        if (vt->beats >= VT_BEATS) vt->claim = (eecg_claim){vt->onset, beat->sample, true};
    }
    vt->started = true;
}
