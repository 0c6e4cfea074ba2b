/* A beat's shape in itself, for when the usual beat is no guide, and its slopes, which drift cannot move. */
#ifndef EECG_TINY2_FORM_H
#define EECG_TINY2_FORM_H

#include "eecg_tiny_shape.h"

typedef struct {
    float slopes[SLOPES], usual_slopes[SLOPES], scratch[SLOPES]; /* with zeros at both ends, to shift into */
    float pace[TEMPLATES];    /* the mean interval before each template's beats */
    float slowest[TEMPLATES]; /* the longest that each pace has been, once it has settled */
    float earlier[EARLIER_BEATS];
    float misfit; /* of this QRS's slopes: 0 for the usual ones, and 1 for unrelated ones */
    float spread, odd_share, beats;
    int last_own; /* the template that the last beat was filed under */
    float own_run;
    float held_back; /* beats of a tachycardia that were kept from becoming the usual beat */
} eecg_form;

/* Note the beat just filed. */
void eecg_follow_pace(eecg_form *form, const eecg_template *bank, const eecg_comparison *seen);

void eecg_describe_form(eecg_form *form, const eecg_template *bank, const eecg_comparison *seen,
                        eecg_form_features *features);

/* Learn from the beat just described, and keep a ventricular tachycardia from being the usual beat. */
void eecg_learn_form(eecg_form *form, eecg_template *bank, const eecg_comparison *seen);

#endif
