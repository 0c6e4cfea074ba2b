"""`python -m edgeecg` is the `edgeecg` command."""

from edgeecg.cli import main

if __name__ == "__main__":
    main()
