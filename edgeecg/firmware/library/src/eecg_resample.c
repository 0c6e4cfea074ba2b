#include "eecg_resample.h"

#include "eecg_dot.h"

/* With this many bits, the step is exact for every rate that a float can hold, so the clock never drifts. */
#define STEP_BITS 25
#define ONE_RAW_SAMPLE ((uint32_t)1 << STEP_BITS)
#define PI 3.14159265f

/* sin(pi x) / (pi x) by its series, because sinf would bring in up to 12 KB of flash. */
static float sinc(float x) {
    const int half_turns = (int)(fabsf(x) + 0.5f);
    const float rest = fabsf(x) - (float)half_turns, square = PI * rest * PI * rest;
    float term = 1, total = 1;
    for (float k = 2; k <= 14; k += 2) {
        term *= -square / (k * (k + 1));
        total += term;
    }
    return half_turns ? total * rest / (half_turns % 2 ? -fabsf(x) : fabsf(x)) : total;
}

/* The Bessel function I0 by its series, given the square of its argument. */
static float bessel_i0(float square) {
    float term = 1, total = 1;
    for (float k = 1; term > 1e-9f; k++) {
        term *= square / (4 * k * k);
        total += term;
    }
    return total;
}

/* A Kaiser-windowed sinc, centred `centre` taps into the row. */
static void design_row(float *row, int taps, float centre, float half_width) {
    float total = 0;
    for (int i = 0; i < taps; i++) {
        const float x = ((float)i - centre) / half_width, inside = 1 - x * x;
        row[i] = inside > 0 ? sinc(ZERO_CROSSINGS * x) * bessel_i0(KAISER_BETA * KAISER_BETA * inside) : 0;
        total += row[i];
    }
    /* Each row sums to one, or an offset in the input would come out as a ripple. */
    for (int i = 0; i < taps; i++) row[i] /= total;
}

void eecg_design_phases(eecg_phases *phases, float rate_hz, float cutoff_hz) {
    const float half_width = ZERO_CROSSINGS * rate_hz / (2 * least(cutoff_hz, rate_hz / 2));
    int taps = LANES, bits = 0;
    while ((float)taps < 2 * half_width) taps += LANES;
    while (rate_hz * (float)(1 << bits) < TIME_GRID_HZ) bits++;
    const int count = 1 << bits, middle = taps / 2 - 1;
    ASSERT(taps <= MOST_RESAMPLER_TAPS && count * taps <= MOST_RESAMPLER_WEIGHTS);
    for (int phase = 0; phase < count; phase++)
        design_row(&phases->table[phase * taps], taps, (float)middle + (float)phase / (float)count,
                   half_width);
    phases->taps = taps;
    phases->bits = bits;
}

/* Where the window of the raw sample `whole` ends, from the newest of the row, which may yet change. */
static int window_end(const eecg_phases *phases, const eecg_tape *tape, int64_t whole) {
    return (int)(whole - tape_end(tape, RAW)) + phases->taps / 2 + 2;
}

bool eecg_interpolate(const eecg_phases *phases, const eecg_tape *tape, int64_t whole, uint32_t ticks,
                      float *output) {
    const int taps = phases->taps, end = window_end(phases, tape, whole) + (int)(ticks >> phases->bits);
    if (end > 0) return false;
    const int phase = (int)ticks & ((1 << phases->bits) - 1);
    *output = eecg_dot(tape_latest(tape, RAW, taps + 1 - end), &phases->table[phase * taps], taps);
    return true;
}

void eecg_resampler_init(eecg_resampler *resampler, float rate_hz) {
    eecg_design_phases(&resampler->phases, rate_hz, LOW_PASS_HZ);
    resampler->step = (uint32_t)(rate_hz / RATE_HZ * ONE_RAW_SAMPLE);
}

int eecg_resample(eecg_resampler *resampler, const eecg_tape *tape, float *out, int room) {
    const eecg_phases *phases = &resampler->phases;
    const int taps = phases->taps, bits = phases->bits,
              first_end = window_end(phases, tape, resampler->whole);
    if (first_end > 0) return 0;
    const float *const first = tape_latest(tape, RAW, taps + 1 - first_end), *const last = first - first_end;
    const float *window = first;
    const uint32_t step = resampler->step;
    int count = 0;
    if (step % ONE_RAW_SAMPLE == 0) { /* at 128, 256 or 512 Hz every output lies on a raw sample */
        ROLLED for (; count < room && window <= last; window += step >> STEP_BITS) {
            out[count++] = dot(window, phases->table, taps);
        }
    } else {
        const int tick_bits = STEP_BITS - bits;
        const uint32_t half_tick = (uint32_t)1 << (tick_bits - 1);
        uint32_t fraction = resampler->fraction;
        ROLLED for (; count < room; window += fraction >> STEP_BITS, fraction %= ONE_RAW_SAMPLE) {
            const float *nearest = window + ((fraction + half_tick) >> STEP_BITS);
            const int phase = (int)((fraction + half_tick) % ONE_RAW_SAMPLE >> tick_bits);
            if (nearest > last) break;
            out[count++] = dot(nearest, &phases->table[phase * taps], taps);
            fraction += step;
        }
        resampler->fraction = fraction;
    }
    resampler->whole += window - first;
    resampler->count += count;
    return count;
}

eecg_time eecg_raw_time(const eecg_resampler *resampler, eecg_time time) {
    const eecg_time ahead = time - resampler->count * ONE_SAMPLE;
    const int64_t past_whole = resampler->fraction * ONE_SAMPLE + ahead * resampler->step;
    return resampler->whole * ONE_SAMPLE + past_whole / ONE_RAW_SAMPLE;
}

int64_t eecg_raw_sample(const eecg_resampler *resampler, eecg_time time) {
    /* In parts, since the whole product would overflow within years. */
    const int64_t high = time >> (STEP_BITS + TIME_BITS), low = time >> TIME_BITS & (ONE_RAW_SAMPLE - 1);
    const int64_t fraction = (time & (ONE_SAMPLE - 1)) * resampler->step >> TIME_BITS;
    return high * resampler->step + ((low * resampler->step + fraction + ONE_RAW_SAMPLE / 2) >> STEP_BITS);
}
