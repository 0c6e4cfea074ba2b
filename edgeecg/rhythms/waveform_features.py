"""What the ventricular judge sees in a few seconds of signal. None depends on the unit or the polarity.

A band is an octave of the signal. The wave is what lies between about 1.5 and 7 Hz, where fibrillation
lives. The spikes are the size of the band from 11 to 23 Hz, where a QRS shows through motion.
A likeness is a correlation with the same signal a moment later.
"""

from edgeecg.dsp.features import FeatureList

SHORT_LAGS = 4

BAND_FEATURES = FeatureList(
    "band",
    ("share", "its RMS over that of all five bands"),
    ("fullness", "its mean size over its RMS: 0.9 for a sine, and low for spikes"),
    ("usual_fullness", "the same within each half second, averaged"),
    ("flatness", "its mean square over the root of its mean fourth power"),
    ("skew", "its mean cube, turned by the lean of the middle bands"),
    ("steadiness", "its mean size in the weakest half second over that in the strongest"),
    ("even_peaks", "the lowest of its peaks in each second over the highest"),
)

WAVEFORM_FEATURES = FeatureList(
    "waveform",
    ("above_23_hz", "the top band", BAND_FEATURES),
    ("above_11_hz", "the next", BAND_FEATURES),
    ("above_6_hz", "the next", BAND_FEATURES),
    ("above_3_hz", "the next", BAND_FEATURES),
    ("above_1_hz", "the lowest band", BAND_FEATURES),
    ("drift", "what is slower than the bands, against them"),
    ("short_likeness", "the wave's, after 2, 3, 4 and 6 samples at 32 Hz", SHORT_LAGS),
    ("opposition", "the wave's likeness at its first trough"),
    ("regularity", "and at the peak that follows"),
    ("cycle_s", "the lag of that peak"),
    ("second_regularity", "the wave's likeness after two cycles"),
    ("best_regularity", "its highest likeness after the first trough"),
    ("impurity", "how far the wave is from one steady tone, which only a machine makes"),
    ("crossings", "how often the wave changes sign, in tens a second"),
    ("uneven_cycles", "the mean contrast in length between a half wave and the last of its sign"),
    ("uneven_heights", "the same in height"),
    ("spike_regularity", "the spikes' highest likeness at a lag that a heart could have"),
    ("spike_cycle_s", "that lag"),
    ("spikes_at_cycle", "the spikes' likeness after one cycle of the wave"),
    ("wave_at_spike_cycle", "the wave's likeness after one cycle of the spikes"),
    ("locking", "the highest correlation of the spikes with the wave, within an eighth of a second"),
    ("tallest_spike", "the mean of the spikes over the highest"),
    ("ordinary_spike", "the share of the spikes that are over half their mean"),
)
