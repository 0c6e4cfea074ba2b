import io

import numpy as np
import pytest

from edgeecg.io.live import SampleLines


class Port(io.BytesIO):
    """Gives at most `size` bytes at a time."""

    def __init__(self, content, size):
        super().__init__(content)
        self.size = size

    def read1(self, _):
        return super().read1(self.size)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_every_line_after_the_banner_is_one_sample(size):
    log = b"card initialized.\r\n\r\n340\r\nECG: -1.5e1\r\n!\r\n3\xff4\r\n" + b"9" * 600 + b"\r\nnan\r\n12"
    lines = SampleLines(Port(log, size))
    np.testing.assert_array_equal(np.concatenate(list(lines)), [340, -15, *[np.nan] * 4, 12])
    assert lines.counts == {"sample": 4, "banner": 1, "lead-off": 1, "garbled": 2}
