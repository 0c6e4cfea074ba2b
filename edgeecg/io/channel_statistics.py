"""What a few seconds of a channel look like: heartbeats, a pulse wave, or several leads in one.

This only tells channels apart. It is no beat detector, and rests on none, so that a new detector or model
changes nothing about how a file is read.
"""

import numpy as np

WINDOW_S = 6.0
_RATE_HZ = 128
_MOST_INTERLEAVED = 16


def is_live(window: np.ndarray) -> bool:
    """Whether nearly all of the window is there, and it is not flat."""
    present = window[np.abs(window) < 1e30]
    return len(present) > max(16, 0.9 * len(window)) and bool(present.min() < present.max())


def shows_heartbeats(window: np.ndarray, fs: float) -> bool:
    """Whether a live window has short, steep complexes that stand out and resemble each other."""
    if is_on_or_off(window):
        return False
    spectrum = _Spectrum(window, fs)
    qrs, envelope = spectrum.qrs()
    tops = _tops(envelope, reach=_RATE_HZ // 5)
    if len(tops) < 2 or spectrum.sharpness() < 0.01:
        return False
    height = np.sort(envelope[tops])[-min(3, len(tops) // 4 + 2)]
    shapes = qrs[tops[envelope[tops] >= 0.4 * height, None] + np.arange(-24, 25)]
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-30
    likeness = np.max([shapes @ np.roll(shapes, shift, axis=1).T for shift in range(-3, 4)], axis=0)
    np.fill_diagonal(likeness, 0)
    stands_out, alike = height / (np.quantile(envelope, 0.3) + 1e-30), np.median(likeness.max(axis=1))
    return bool((stands_out > 3 and alike > 0.92) or (stands_out > 14 and alike > 0.8))


def contrast(window: np.ndarray, fs: float) -> float:
    """How many times the steepest parts of a live window stand above its background."""
    background, height = np.quantile(_Spectrum(window, fs).qrs()[1], [0.3, 0.98])
    return float(height / (background + 1e-30))


def is_on_or_off(window: np.ndarray) -> bool:
    """Whether a live window switches between two levels, as a flash or a trigger does."""
    samples = _scaled(window)
    high = samples > 0.5
    if not 4 <= np.count_nonzero(np.diff(high)) < len(samples) / 8:
        return False
    return all(
        np.mean(np.abs(part - np.median(part)) < 0.02) > 0.9 for part in (samples[high], samples[~high])
    )


def is_pulse_wave(window: np.ndarray, fs: float) -> bool:
    """Whether a live window is smooth, regular waves at a pulse's rate, with no QRS complex.

    A ventricular tachycardia is smooth and regular too. So nothing above 140 a minute counts, and above 105
    only a wave that rises much faster than it falls.
    """
    spectrum = _Spectrum(window, fs)
    sharpness = spectrum.sharpness()
    if sharpness > 0.008:
        return False
    slope = np.diff(spectrum.band(0.5, 10))
    slope /= slope.std() + 1e-30
    echo = np.correlate(slope, slope, "full")[len(slope) - 1 :][: round(1.6 * _RATE_HZ)] / len(slope)
    echo[: np.argmax(echo < 0)] = 0
    period_s = np.argmax(echo > 0.7 * echo.max()) / _RATE_HZ
    skew = np.mean(slope**3)
    fall, rise = np.quantile(slope * np.sign(skew), [0.02, 0.98])
    lopsided = abs(skew) > 0.7 and rise > -1.5 * fall and period_s > 0.425
    slow_and_round = sharpness < 0.002 and period_s > 0.55 and np.mean(slope**4) > 1.7
    return bool(echo.max() > 0.6 and (lopsided or slow_and_round))


def is_interleaved(window: np.ndarray, fs: float) -> bool:
    """Whether several leads take turns in a live window.

    In k leads, a sample continues the one k before it, and not its neighbour. So does mains hum at a kth of
    the rate, but hum is steady, and drops out of the change over k samples.
    """
    samples = _scaled(window)
    for count in range(2, min(_MOST_INTERLEAVED, len(samples) // 100) + 1):
        reach = count * max(2, round(fs / 80))
        change = samples[reach:] - samples[:-reach]
        across, along = np.diff(change) ** 2, (change[count:] - change[:-count]) ** 2
        comes_in_bursts = across @ across > 6 * across.sum() ** 2 / len(across)
        if comes_in_bursts and across @ across > 4 * along @ along:
            return True
    return False


class _Spectrum:
    def __init__(self, window: np.ndarray, fs: float) -> None:
        samples = _scaled(window)
        # With its ends level, the window joins itself without a step.
        ends = max(1, round(fs / 50))
        samples -= np.linspace(samples[:ends].mean(), samples[-ends:].mean(), len(samples))
        self._length = round(len(samples) / fs * _RATE_HZ)
        self._lines = np.fft.rfft(samples)[: self._length // 2 + 1]
        self._hz = np.arange(len(self._lines)) * fs / len(samples)

    def sharpness(self) -> float:
        """The power from 10 to 30 Hz, where a QRS complex has some and a pulse has none, over that below."""
        slow, fast, beyond = (
            np.abs(self._lines[(self._hz >= low) & (self._hz < high)]) ** 2
            for low, high in ((0.7, 10), (10, 30), (35, 48))
        )
        # A little white noise is no sharpness. Much of it could hide a QRS complex.
        white_noise = min(len(fast) * beyond.mean(), 0.03 * slow.sum()) if len(beyond) else 0
        return float((fast.sum() - white_noise) / (slow.sum() + 1e-30))

    def qrs(self) -> tuple[np.ndarray, np.ndarray]:
        """The band of a QRS complex, and its envelope."""
        band = self.band(8, 30)
        return band, np.sqrt(np.convolve(band**2, np.hanning(13), "same"))

    def band(self, low_hz: float, high_hz: float) -> np.ndarray:
        """That band of the window, at `_RATE_HZ`. Its edges are soft, so that it does not ring."""
        gain = (1 - 1 / (1 + (self._hz / low_hz) ** 4)) / (1 + (self._hz / high_hz) ** 8)
        return np.fft.irfft(self._lines * gain, self._length)


def _scaled(window: np.ndarray) -> np.ndarray:
    """A live window from 0 to 1, with its missing samples bridged."""
    present = np.flatnonzero(np.abs(window) < 1e30)
    if len(present) < len(window):
        window = np.interp(np.arange(len(window)), present, window[present])
    return (window - window.min()) / np.ptp(window)


def _tops(envelope: np.ndarray, reach: int) -> np.ndarray:
    """The samples that are the highest within `reach` on either side."""
    stretches = np.lib.stride_tricks.sliding_window_view(envelope, 2 * reach + 1)
    return reach + np.flatnonzero(stretches.argmax(axis=1) == reach)
