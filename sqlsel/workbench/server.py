"""The workbench's server. It answers this machine alone, and only requests that carry its token."""

import secrets
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Any

import flask
from pydantic import ValidationError
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from sqlsel.api.corpus import Corpus
from sqlsel.api.types import PathLike
from sqlsel.errors import SqlselError, collected_warnings, option
from sqlsel.report.templating import render
from sqlsel.workbench.actions import ACTIONS, Bench

_ADDRESS, _PORT = "127.0.0.1", 8765
_LARGEST = 1_000_000  # bytes of a request
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin", "X-Frame-Options": "DENY"}
_SCRIPTS = ["shared.js", "labelling.js", "calls.js", "lines.js", "queries.js", "concepts.js"]


def serve(corpus: Corpus | PathLike, *, out: PathLike | None = None, port: int = _PORT) -> None:
    """Print the address of a workbench for a store, and serve it until Ctrl-C.

    It keeps saved indices and labels in the folder `out`, by default the store's name with `-workbench`. With
    `port=0` it takes any port that is free.
    """
    server, link, folder = start(corpus, out, port)
    print(f"The workbench is at {link}\nIt keeps its files in {folder}. Press Ctrl-C to stop it.", flush=True)
    if sys.stdout.isatty():
        webbrowser.open(link)
    server.serve_forever()


def start(corpus: Corpus | PathLike, out: PathLike | None, port: int) -> tuple[BaseWSGIServer, str, Path]:
    """Return a server that listens but does not answer yet, its link and its folder."""
    with Corpus(corpus.store.path if isinstance(corpus, Corpus) else corpus) as opened:
        store = opened.store.path
    folder = Path(f"{store.stem}-workbench" if out is None else out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise SqlselError(f"{folder} is a file. Name a folder as {option.out}.")
    try:
        listening = socket.create_server((_ADDRESS, port))
    except (OSError, OverflowError):
        raise SqlselError(
            f"Port {port} is taken, or cannot be used. Choose another with {option.port}."
        ) from None
    with listening:
        port, token = listening.getsockname()[1], secrets.token_urlsafe(24)
        app = _app(store, folder.absolute(), port, token)
        server = make_server(_ADDRESS, port, app, True, request_handler=_Quiet, fd=listening.fileno())
    return server, f"http://{_ADDRESS}:{port}/?token={token}", folder


class _Quiet(WSGIRequestHandler):
    def log_request(self, *_: object, **__: object) -> None:
        """The token stays out of any log."""


def _app(store: Path, folder: Path, port: int, token: str) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST
    hosts, request = {f"{name}:{port}" for name in (_ADDRESS, "localhost")}, flask.request
    one_at_a_time = threading.Lock()  # since warnings are caught for the whole process

    @app.before_request
    def admit() -> Any:
        host = request.headers.get("Host")
        if host not in hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return {"error": "The workbench answers only its own page."}, 403
        given = request.args.get("token") if request.method == "GET" else request.headers.get("Token")
        if not secrets.compare_digest((given or "").encode(), token.encode()):
            return {"error": "Open the link that `sqlsel serve` printed. It is new each time."}, 403
        return None

    @app.after_request
    def with_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    @app.get("/")
    def page() -> str:
        return render("workbench.html", scripts=_SCRIPTS, store=store.name, may_call=True, data={})

    @app.post(f"/<any({', '.join(ACTIONS)}):name>")
    def act(name: str) -> Any:
        given = request.get_json()
        with one_at_a_time, collected_warnings() as said:
            try:
                # The store is open only meanwhile, so that an ingest can replace it, and is then seen.
                with Corpus(store) as corpus:
                    answer = ACTIONS[name](Bench(corpus, folder), **given if isinstance(given, dict) else {})
            except SqlselError as error:
                return {"error": str(error)}, 400
            except ValidationError as error:
                fault = error.errors()[0]
                return {"error": f"{fault['loc'][-1]}: {fault['msg']}."}, 400
        return answer | {"warnings": said}

    return app
