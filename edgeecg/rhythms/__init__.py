"""From labelled beats, and verdicts on the signal, to episodes of AF, VT and VF."""
