"""The `features` input of the default front end, block by block. All lie within -1 to 1.

`vs` compares two sizes, and is 0 when they are equal. `before` and `after` are the intervals on either side
of the beat. `like` is a correlation, and `from` a QRS distance: -1 for the same shape, and 0 at 0.1.
A beat's own template is the one that it was filed under. A `change` is the relative difference between two
intervals in a row.
"""

from functools import cache

from edgeecg.dsp.features import FeatureList

EARLIER_INTERVALS = 4
STEPS = 8
EARLIER_BEATS = 4

RHYTHM_FEATURES = FeatureList(
    "rhythm",
    ("before_vs_short_mean", "against the mean of about 6 intervals"),
    ("before_vs_mean", "against the mean of about 48"),
    ("before_vs_long_mean", "against the mean of about 400"),
    ("before_vs_steady", "against the mean of steady intervals between usual beats"),
    ("before_vs_median", "against the median of the last 16"),
    ("before_vs_long", "against the third longest of the last 16"),
    ("after_vs_short_mean", "against the mean of about 6 intervals"),
    ("after_vs_mean", "against the mean of about 48"),
    ("after_vs_long_mean", "against the mean of about 400"),
    ("after_vs_steady", "against the mean of steady intervals between usual beats"),
    ("after_vs_median", "against the median of the last 16"),
    ("after_vs_long", "against the third longest of the last 16"),
    ("before_vs_previous", "against the interval that came before it"),
    ("before_vs_after", "low for an early beat with a pause after it"),
    ("before_vs_short", "against the third shortest of the last 16"),
    ("pair_vs_steady", "both intervals against two steady ones: 0 for a full compensatory pause"),
    ("earlier_vs_mean", "the intervals before `before`, newest first, against the mean", EARLIER_INTERVALS),
    ("before_vs_resting", "against 0.8 s"),
    ("mean_vs_resting", "the mean interval against 0.8 s"),
    ("outer_spread", "the third longest of the last 16 against the third shortest"),
    ("inner_spread", "the sixth longest against the sixth shortest"),
    ("restless", "how often intervals between usual beats changed, over about 12"),
    ("long_restless", "the same over about 64"),
    ("jitter", "how often an interval matched none of the three before it"),
    ("before_vs_longest", "against the longest of the last 16"),
    ("before_off_pattern", "how far `before` is from the interval two before it: 0 in bigeminy"),
    ("after_off_pattern", "how far `after` is from the interval two before it"),
)

SHAPE_FEATURES = FeatureList(
    "shape",
    ("qrs_like_usual", "this QRS and the usual one"),
    ("qrs_from_usual", "this QRS from the usual one"),
    ("qrs_distance_vs_spread", "that distance against what is ordinary for this wearer"),
    ("qrs_spread", "the ordinary distance itself, which noise raises"),
    ("qrs_energy_vs_usual", "this QRS's energy against the usual one's"),
    ("width_vs_usual", "this QRS's width against the usual one's"),
    ("own_width_vs_usual", "its own template's width against the usual one's"),
    ("usual_width", "the usual QRS's width against a middling one"),
    ("own_share", "the share of recent beats that its own template took"),
    ("usual_share", "the share that the usual template took"),
    ("own_earliness", "how early the beats of its own template come"),
    ("own_from_usual", "its own template from the usual one"),
    ("previous_from_usual", "the last beat from the usual one"),
    ("next_from_usual", "the next beat from the usual one"),
    ("qrs_from_previous", "this beat from the last"),
    ("qrs_from_next", "this beat from the next"),
    ("p_like_usual", "this P wave and the usual one"),
    ("p_steadiness", "the mean of that over usual beats: whether P waves can be seen at all"),
    ("p_distance_vs_spread", "this P wave's difference from the usual one, against what is ordinary"),
    ("usual_p_size", "the usual P wave's size beside the usual QRS"),
    ("previous_p_like_usual", "the last beat's P wave and the usual one"),
    ("next_p_like_usual", "the next beat's P wave and the usual one"),
    ("p_like_late", "this P wave and that of late beats, which is the sinus node's"),
    ("usual_p_like_late", "the usual P wave and that of late beats"),
    ("own_p_like_usual", "its own template's P wave and the usual one"),
    ("p_energy_vs_usual", "this P wave's energy against the usual one's"),
    ("p_spread", "the ordinary difference of a P wave from the usual one"),
    ("t_like_usual", "this T wave and the usual one"),
    ("t_distance", "their difference, beside the size of the usual QRS"),
    ("t_distance_vs_spread", "that difference against what is ordinary"),
    ("t_concordance", "below 0 if the T wave points away from the QRS, as a ventricular beat's does"),
    ("one_sidedness", "how much more than the usual one this QRS lies to one side"),
    ("qrs_from_normal", "this QRS from the nearest common, punctual, narrow template"),
    ("slope_vs_usual", "this QRS's steepest step against the usual one's"),
)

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

#: Each block with its meaning, in the order in which a network is given them. Add a new one at the end.
BLOCKS = {
    "rhythm": ("the beat's timing against the wearer's own", RHYTHM_FEATURES),
    "shape": ("the beat's shape against the wearer's own", SHAPE_FEATURES),
    "history": ("the pattern of the last 32 intervals", HISTORY_FEATURES),
    "atrial": ("whether there are P waves, and whose; it needs `history` and `form`", ATRIAL_FEATURES),
    "form": ("the beat's shape in itself, and by measures that drift cannot move", FORM_FEATURES),
    "noise": ("what lies between the beats", NOISE_FEATURES),
}


@cache
def features_of(blocks: tuple[str, ...]) -> FeatureList:
    return FeatureList("default", *((name, *BLOCKS[name]) for name in BLOCKS if name in blocks))
