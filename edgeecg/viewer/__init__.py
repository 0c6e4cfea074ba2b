"""The page behind `edgeecg view`, and the server on this machine that feeds it."""
