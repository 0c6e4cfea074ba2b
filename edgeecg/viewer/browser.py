"""Opening the viewer in the user's browser."""

import html
import threading
import webbrowser
from pathlib import Path


def open_browser(address: str, private_folder: Path) -> None:
    """Through a file that leads on to the address, since every user can read a program's arguments."""
    page = private_folder / "edgeecg.html"
    link = html.escape(address)
    page.write_text(
        f'<!doctype html><meta http-equiv="refresh" content="0;url={link}"><a href="{link}">Open</a>'
    )
    # A browser that runs in the terminal would not return.
    threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()
