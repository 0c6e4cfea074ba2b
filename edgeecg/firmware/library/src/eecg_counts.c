/* The public functions that take an ADC's counts. */
#include "eecg_stream.h"

bool edgeecg_set_rails(edgeecg_monitor *monitor, int32_t lowest, int32_t highest) {
    eecg_stream *self = (eecg_stream *)monitor;
    if (!self->running || (int64_t)highest - lowest < 2) return false;
    self->adc.lowest = lowest + 1;
    self->adc.highest = highest - 1;
    return true;
}

/* The bits of the sample. A float holds 24 bits, so the level of the first good count comes off beforehand.
 */
static inline uint32_t sample_of(eecg_adc *adc, int32_t count) {
    if (adc->lowest <= count && count <= adc->highest) {
        if (!adc->has_offset) adc->offset = count >> 8;
        adc->has_offset = true;
        adc->on_rail = 0;
    } else {
        if (!adc->has_offset || adc->on_rail == adc->longest_on_rail) return MISSING_SAMPLE;
        adc->on_rail++;
    }
    return bits_of((float)((count >> 8) - adc->offset) * 256 + (float)(count & 255));
}

static void take_lead_off(eecg_stream *self, size_t count) {
    self->adc.on_rail = self->adc.longest_on_rail; /* the amplifier may yet have to come off its rail */
    ROLLED for (; count; count--) stream_take(self, MISSING_SAMPLE);
}

void edgeecg_push_int16(edgeecg_monitor *monitor, const int16_t *counts, size_t count, bool lead_off) {
    eecg_stream *self = (eecg_stream *)monitor;
    if (!stream_is_ready(self)) return;
    if (lead_off)
        take_lead_off(self, count);
    else
        ROLLED for (; count; count--) stream_take(self, sample_of(&self->adc, *counts++));
}

void edgeecg_push_int32(edgeecg_monitor *monitor, const int32_t *counts, size_t count, bool lead_off) {
    eecg_stream *self = (eecg_stream *)monitor;
    if (!stream_is_ready(self)) return;
    if (lead_off)
        take_lead_off(self, count);
    else
        ROLLED for (; count; count--) stream_take(self, sample_of(&self->adc, *counts++));
}
