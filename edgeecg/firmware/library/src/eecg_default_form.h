/* A beat's shape in itself, for when the usual beat is no guide, and its slopes, which drift cannot move. */
#ifndef EECG_DEFAULT_FORM_H
#define EECG_DEFAULT_FORM_H

#include "eecg_records.h"
#include "eecg_default_shape.h"

/* Note the beat just filed. */
void eecg_follow_pace(eecg_form *form, const eecg_template *bank, const eecg_comparison *seen);

void eecg_describe_form(eecg_form *form, const eecg_template *bank, const eecg_comparison *seen,
                        eecg_form_features *features);

/* Learn from the beat just described, and keep a ventricular tachycardia from being the usual beat. */
void eecg_learn_form(eecg_form *form, eecg_template *bank, const eecg_comparison *seen);

#endif
