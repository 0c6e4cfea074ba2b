"""What the rhythm network says of each beat."""

#: It gives a probability for each of these. All but the first are kinds of finding.
RHYTHMS = ("other", "AF", "AFL", "SVT", "AVB", "JR", "paced")
