/* The size and the noise of a short stretch of signal. Times are at RATE_HZ. */
#ifndef EECG_DETECTOR_MEASURES_H
#define EECG_DETECTOR_MEASURES_H

#include "eecg_finder.h"
#include "eecg_records.h"

/* The part of the measures that the filtered signal gives. */
typedef struct {
    float height, slope;
} eecg_wave_size;

eecg_wave_size eecg_measure_wave(const eecg_finder *finder, eecg_time start, eecg_time end);
void eecg_measure(const eecg_finder *finder, eecg_time start, eecg_time end, eecg_measures *measures);

#endif
