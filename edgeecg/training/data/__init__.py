"""From databases to the labelled beats that a run trains on."""
