"""Serving on 127.0.0.1 to whoever has the secret address, and to no other page or user."""

import logging
import os
import secrets
import socket
from collections.abc import Iterable
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException
from werkzeug.middleware.dispatcher import DispatcherMiddleware
from werkzeug.serving import BaseWSGIServer, make_server

from edgeecg.errors import InputError, describe_os_error

HOST = "127.0.0.1"
_LARGEST_REQUEST_BYTES = 1 << 16
_REFUSAL = (
    "This is not the address of an edgeecg viewer. Open the one that `edgeecg view` printed, in full.\n"
)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def new_app() -> Flask:
    """With the checks on every request, and errors as JSON that the page can show."""
    app = Flask(__package__)
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST_BYTES

    @app.before_request
    def refuse_other_pages() -> Response | None:
        port = request.environ["SERVER_PORT"]
        # Another name that resolves to this machine would make its pages this one's origin.
        host = request.headers.get("Host")
        ours = host in (f"{HOST}:{port}", f"localhost:{port}")
        ours &= request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        followed_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
        ours &= followed_link or request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        return None if ours else _refusal()

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> tuple[dict[str, str], int]:
        return {"error": f"{error.name}. Reload the page, or look at the terminal"}, error.code or 500

    app.register_error_handler(InputError, lambda error: ({"error": str(error)}, 409))
    app.register_error_handler(OSError, lambda error: ({"error": describe_os_error(error)}, 507))
    return app


def listen(app: Flask, port: int = 0) -> tuple[BaseWSGIServer, str]:
    """The server, which has yet to be run, and its address."""
    secret = secrets.token_urlsafe(24).replace("-", "x")
    behind_secret = DispatcherMiddleware(_refusal(), {f"/{secret}": app})

    def guarded(environ: dict[str, Any], respond: Any) -> Iterable[bytes]:
        offered = environ.get("PATH_INFO", "").encode("latin-1")[1 : len(secret) + 1]
        return (behind_secret if secrets.compare_digest(offered, secret.encode()) else _refusal())(
            environ, respond
        )

    logging.getLogger("werkzeug").setLevel(logging.CRITICAL)  # its lines would hold the secret
    try:
        # Bound here, because Werkzeug would answer a port in use by ending the process.
        with socket.create_server((HOST, port), backlog=128) as bound:
            port = bound.getsockname()[1]
            server = make_server(HOST, port, guarded, threaded=True, fd=bound.fileno())
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port}: {os.strerror(error.errno or 0)}. Try another --port"
        ) from None
    return server, f"http://{HOST}:{port}/{secret}/"


def _refusal() -> Response:
    return Response(_REFUSAL, 403, _HEADERS, mimetype="text/plain")
