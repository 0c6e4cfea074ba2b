"""A recording's beats for people to read: a summary, a plot, and a page modelled on a Holter report."""

from edgeecg.report.figure import plot
from edgeecg.report.page import write_report

__all__ = ["plot", "write_report"]
