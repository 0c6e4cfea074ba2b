"""The gate's inputs. `evidence` fills GATE_FEATURES, and `second_stage_features` the rest.

`vs` is a `contrast`, from -1 to 1, and `like` the correlation of two QRS shapes. A height is the envelope's.
A `match` counts size as well as shape. The rival is the likeliest beat still to come.
"""

from edgeecg.dsp.features import FeatureList

WAVE_POINTS = 15
CLOSE_POINTS, FAR_POINTS, ENVELOPE_POINTS = 24, 40, 32
SEARCHES = 5

GATE_FEATURES = FeatureList(
    "gate",
    ("height_vs_neighbours", "against the tallest of the six stretches ahead and behind"),
    ("like_usual", "the candidate and the usual beat"),
    ("sharpness", "the bend of the QRS band at R, over the height"),
    ("sharpness_vs_usual", "against that of recent beats; 0 before the first"),
    ("height_vs_level", "against that of recent beats; 0 before the first"),
    ("height_vs_last", "against that of the last beat; 0 before the first"),
    ("height_vs_clutter", "against that of rejected candidates; 0 before the first beat"),
    ("height_vs_close_ahead", "against the highest point 0.09 to 0.22 s later"),
    ("height_vs_near_ahead", "against the highest point 0.22 to 0.38 s later"),
    ("height_vs_far_ahead", "against the highest point 0.38 to 0.69 s later"),
    ("height_vs_close_behind", "against the highest point 0.06 to 0.19 s earlier"),
    ("height_vs_near_behind", "against the highest point 0.19 to 0.38 s earlier"),
    ("height_vs_far_behind", "against the highest point 0.38 to 2 s earlier"),
    ("height_vs_mean_behind", "against the mean 0.38 to 2 s earlier"),
    ("height_vs_mean_ahead", "against the mean 0.09 to 0.69 s later"),
    ("height_vs_floor", "against the lowest point ahead or far behind, whichever is higher"),
    ("height_vs_dips", "against the lowest points close ahead and close behind"),
    ("since", "the time since the last beat, from 0 to 1 at 3.5 s"),
    ("since_short", "the same, from -1 to 1 at 0.5 s, where T waves lie"),
    ("since_vs_mean_rr", "that time against the mean interval"),
    ("off_rhythm", "how far that is from the mean interval, either way"),
    ("since_vs_last_rr", "that time against the last interval"),
    ("rival_off_rhythm", "how far the rival is from a mean interval after the last beat"),
    ("until_rival", "the time to the rival, as a share of the look ahead"),
    ("rival_vs_level", "the rival's height against that of recent beats; 0 before the first"),
    ("rival_like_usual", "the rival and the usual beat"),
    ("like_rival", "the candidate and the rival"),
    ("like_unusual", "the candidate and the recent beats that were unlike the usual one"),
    ("like_previous", "the candidate and the last beat"),
    ("irregularity", "how much recent intervals differed from one to the next"),
    ("likeness", "how like the usual beat recent beats were"),
    ("trust", "how sure the gate was of recent beats"),
    ("mean_rr_vs_resting", "the mean interval against 0.78 s"),
    ("wave", "the ECG within 0.27 s of R, coarsely, turned so that its peak points up", WAVE_POINTS),
)

SECOND_STAGE_FEATURES = FeatureList(
    "second_stage",
    ("gate", "all that the first stage saw", GATE_FEATURES),
    ("close_wave", "every sample of the ECG within 0.09 s of R, turned as `wave` is", CLOSE_POINTS),
    ("far_wave", "every third sample from there out to 0.56 s, on both sides", FAR_POINTS),
    ("envelope", "the envelope from 1 s earlier to 0.66 s later, against the height", ENVELOPE_POINTS),
    ("best_match", "with the usual QRS: just behind, here, and in three stretches ahead", SEARCHES),
    ("best_like", "the correlation at each of those places", SEARCHES),
    ("best_place", "where in its stretch each lies, from -1 to 1", SEARCHES),
    ("best_off_rhythm", "how far each is from a steady interval after the last beat", SEARCHES),
    ("p_match", "the best match with what precedes the usual QRS: high for a lone P wave"),
    ("height_vs_tail", "against what follows a usual beat by as long: 0 for a T wave"),
    ("size_vs_usual", "the size of the QRS band here against the usual beat's"),
    ("since_vs_steady", "the time since the last beat against the median interval"),
    ("off_beat", "how far that is from a whole number of median intervals"),
    ("last_rr_vs_steady", "the last interval against the median one"),
    ("last_like_usual", "the last beat and the usual one"),
    ("last_sureness", "how sure the gate was of the last beat"),
    ("last_vs_level", "the last beat's height against that of recent beats"),
    ("height_vs_passed", "against the tallest candidate rejected since the last beat"),
    ("usual_sharpness", "the `sharpness` of recent beats"),
    ("seen", "beats learned from, from 0 to 1 at 8"),
)
