/* From the network's output to a label and its confidence. */
#ifndef EECG_DECISION_H
#define EECG_DECISION_H

#include "eecg_records.h"

/* Label a beat from its own output alone. Returns the label, and fills in what the findings read of it.
 * A beat that is not judged is left as it came. */
char eecg_choose(const int8_t *output, eecg_labelled *beat);

#endif
