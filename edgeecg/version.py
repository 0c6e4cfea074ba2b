"""The version, apart from `edgeecg/__init__.py` so that any package may import it."""

__version__ = "0.2.0"
