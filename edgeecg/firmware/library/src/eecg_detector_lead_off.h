/* Telling a lead that has come off from an ECG: rails, swings between them, and mains hum. */
#ifndef EECG_DETECTOR_LEAD_OFF_H
#define EECG_DETECTOR_LEAD_OFF_H

#include "eecg_picks.h"

/* The highest of some values, less the lowest. */
float eecg_range(const float *values, int count);

/* Whether the lead is off in the LEAD_WINDOW samples at RATE_HZ that end at `stop`, or else in the first so
 * many of the stream. */
bool eecg_is_lead_off(const eecg_picks *picks, const eecg_tape *tape, int64_t stop);

#endif
