"""The demo's recording: five minutes of MIT-BIH record 208. Its header gives the credit and licence."""

from pathlib import Path

RECORD = Path(__file__).with_name("mitdb208.hea")
