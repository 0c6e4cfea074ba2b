"""The `features` input of the tiny2 front end. All lie within -1 to 1, and are named as `tiny`'s are.

A `change` is the relative difference between two intervals in a row.
"""

from edgeecg.dsp.features import FeatureList
from edgeecg.frontends.tiny.features import RHYTHM_FEATURES, SHAPE_FEATURES

STEPS = 8
EARLIER_BEATS = 4

HISTORY_FEATURES = FeatureList(
    "history",
    ("steps", "each interval against the one before it, keenly, from `after` back", STEPS),
    ("known", "how many intervals are remembered, from -1 to 1 at 32"),
    ("missing", "-1 if `before` is unknown, and otherwise 1 if `after` is"),
    ("short_change", "the mean change, with large ones capped, over 8 intervals"),
    ("long_change", "the same over 32"),
    ("short_calm", "the share of changes that were slight, over 8 intervals"),
    ("long_calm", "the same over 32"),
    ("before_seen", "the share of remembered intervals that were like `before`"),
    ("after_seen", "the same for `after`"),
    ("pair_novelty", "how far this pair of intervals is from the nearest earlier pair"),
    ("novelty", "the mean of that: high in fibrillation, and low where ectopic beats repeat"),
    ("persistence", "whether a long interval follows a long one, as in breathing; below 0 in bigeminy"),
    ("surprise", "how much shorter `before` is than the last interval, beside the ordinary change"),
    ("before_vs_sinus", "against an interval that follows gradual changes only"),
    ("after_vs_sinus", "the same for `after`"),
    ("hurried", "how many beats in a row came well before that interval"),
    ("onset", "how abruptly those began"),
)

ATRIAL_FEATURES = FeatureList(
    "atrial",
    ("short_coherence", "how much of the stretch before the QRS repeats, over 6 beats: none in fibrillation"),
    ("long_coherence", "the same over 24"),
    ("sinus_size", "the size of the sinus P wave, freed of the T wave before it, beside the QRS"),
    ("like_sinus", "this P wave, freed likewise, and that one"),
    ("share_of_sinus", "how much of that one this holds"),
    ("distance_vs_spread", "their difference, against what is ordinary"),
    ("like_previous", "this P wave and the last beat's"),
    ("next_like_sinus", "the next beat's P wave and the sinus one"),
    ("earlier_like_sinus", "`like_sinus` of the beats before, newest first", EARLIER_BEATS),
    ("hurried_like_sinus", "the mean P wave of the hurried beats and the sinus one"),
    ("own_p_size", "the size of its own template's P wave beside that template's QRS"),
)

FORM_FEATURES = FeatureList(
    "form",
    ("width", "this QRS's size over its slope"),
    ("own_width", "the same for its own template"),
    ("duration", "how long this QRS is steep for"),
    ("own_duration", "the same for its own template"),
    ("usual_duration", "the same for the usual one"),
    ("own_t_size", "its own template's T wave beside that template's QRS"),
    ("own_concordance", "below 0 if that T wave points away from the QRS"),
    ("own_pace", "the mean interval before the beats of its own template"),
    ("usual_pace", "the same for the usual one"),
    ("own_slowest", "the longest that `own_pace` has been: a shape seen at rest is no tachycardia's"),
    ("own_vs_narrowest", "its own template's width against the narrowest one's"),
    ("narrowest_count", "how many beats that one has taken, from -1 to 1 at 16"),
    ("own_count", "how many beats its own template has taken, from -1 to 1 at 16"),
    ("own_run", "how many beats in a row it has taken"),
    ("slope_like_usual", "this QRS's slopes and the usual ones, at the best shift: drift does not count"),
    ("share_of_usual", "how much of the usual slopes this QRS holds: all of them, if it is only noisy"),
    ("shift", "how far off that best shift is"),
    ("slope_misfit_vs_spread", "how ill the slopes fit, against what is ordinary"),
    ("slope_like_own", "this QRS's slopes and its own template's"),
    ("next_slope_like_usual", "the next beat's slopes and the usual ones"),
    ("earlier_misfit", "how ill the slopes of the beats before fitted, newest first", EARLIER_BEATS),
    ("odd_share", "the share of recent beats that fitted ill"),
)

NOISE_FEATURES = FeatureList(
    "noise",
    ("rough_before", "the mean bend between the last QRS and this one, beside the usual QRS's slope"),
    ("rough_after", "the same up to the next"),
    ("sharpest_before", "the sharpest bend before: a knock, or a beat that was missed"),
    ("sharpest_after", "the same after"),
    ("rough_vs_own", "the lesser roughness beside this QRS's own slope"),
    ("rough_vs_ordinary", "the greater roughness against what is ordinary"),
    ("ordinary_rough", "what is ordinary"),
    ("swing_before", "the range of the signal before, beside the usual QRS's"),
    ("swing_after", "the same after"),
    ("ordinary_swing", "the mean of that"),
    ("swing_vs_ordinary", "the swing before against what is ordinary"),
    ("last_rough", "`rough_before` of the last beat"),
)

TINY2_FEATURES = FeatureList(
    "tiny2",
    ("rhythm", "the beat's timing against the wearer's own", RHYTHM_FEATURES),
    ("shape", "the beat's shape against the wearer's own", SHAPE_FEATURES),
    ("history", "the pattern of the last 32 intervals", HISTORY_FEATURES),
    ("atrial", "whether there are P waves, and whose", ATRIAL_FEATURES),
    ("form", "the beat's shape in itself, and by measures that drift cannot move", FORM_FEATURES),
    ("noise", "what lies between the beats", NOISE_FEATURES),
)
