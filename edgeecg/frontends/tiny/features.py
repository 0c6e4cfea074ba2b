"""The `features` input of the tiny front end. All lie within -1 to 1.

`vs` compares two sizes, and is 0 when they are equal. `before` and `after` are the intervals on either side
of the beat. `like` is a correlation, and `from` a QRS distance: -1 for the same shape, and 0 at 0.1.
A beat's own template is the one that it was filed under.
"""

from edgeecg.dsp.features import FeatureList

EARLIER_INTERVALS = 4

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

TINY_FEATURES = FeatureList(
    "tiny",
    ("rhythm", "the beat's timing against the wearer's own", RHYTHM_FEATURES),
    ("shape", "the beat's shape against the wearer's own", SHAPE_FEATURES),
)
