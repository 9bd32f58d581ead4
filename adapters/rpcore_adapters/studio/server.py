"""The studio's server: on loopback only, and only for those who have its launch token."""

from __future__ import annotations

import asyncio
import secrets
import signal
import webbrowser
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from rpcore.errors import RpcoreError, argument, command, warn

try:
    from bokeh.application import Application
    from bokeh.application.handlers import FunctionHandler
    from bokeh.document import Document
    from bokeh.resources import Resources
    from bokeh.server.auth_provider import AuthProvider
    from bokeh.server.server import BaseServer
    from bokeh.server.tornado import BokehTornado
    from tornado.httpserver import HTTPServer
    from tornado.ioloop import IOLoop
    from tornado.netutil import bind_sockets
    from tornado.web import HTTPError, RequestHandler
except ModuleNotFoundError as error:
    raise RpcoreError("The studio needs Bokeh: pip install bokeh.") from error

from rpcore_adapters.studio.draft import Draft
from rpcore_adapters.studio.page import Page

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon
    from rpcore_adapters.seismic import Cubes, Strips
    from rpcore_db import Store

_LOOPBACK = "127.0.0.1"


class _TokenCheck(AuthProvider):
    """Refuses the page and the websocket alike, before either is opened.

    The token stays in the address, which the page passes on to its websocket. A cookie would also
    be sent to other users' servers on this machine, since browsers do not keep cookies by port.
    """

    def __init__(self, token: str) -> None:
        self._token = token.encode()
        super().__init__()

    @property
    def get_user_async(self) -> Callable[[Any], Awaitable[Any]]:
        async def check(request: RequestHandler) -> str:
            given = request.get_query_argument("token", "").encode()
            if not secrets.compare_digest(given, self._token):
                raise HTTPError(403, reason="Open the whole address that rpcore studio printed")
            return "owner"

        return check

    @property
    def login_url(self) -> str:
        return "/"  # Bokeh asks for one, though nobody is sent there


class _OwnResources(BokehTornado):
    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """Always from this server, whatever BOKEH_RESOURCES says."""
        return Resources(mode="server", root_url="/")


class Studio:
    """A local server for the interactive crossplot, which opens in a web browser.

    Parameters
    ----------
    store : Store
        The project database.
    cubes : Cubes, optional
        Cubes to show beside the wells.
    horizons : sequence of Horizon, optional
        Horizons along which the cubes can be sliced.
    strips : Strips, optional
        How the wells' logs are drawn on sections.
    port : int, default 0
        The port to listen on. The default of 0 takes any free port.

    Attributes
    ----------
    url : str
        The address to open, which includes the access token.

    Raises
    ------
    RpcoreError
        If there is nothing to plot, or the port cannot be used.

    Examples
    --------
    >>> from rpcore_adapters.studio import Studio
    >>> Studio(store).run(browser=True)  # doctest: +SKIP
    """

    def __init__(
        self,
        store: Store,
        *,
        cubes: Cubes | None = None,
        horizons: Sequence[Horizon] = (),
        strips: Strips | None = None,
        port: int = 0,
    ) -> None:
        if horizons and cubes is None:
            raise RpcoreError(
                "A horizon needs cubes to cut. Give them with "
                f"{argument('cubes', '--input ROLE=FILE')}."
            )
        if cubes is None and not store.well_names():
            raise RpcoreError(
                "There is nothing to plot. Add wells, or give cubes with "
                f"{argument('cubes', '--input')}."
            )
        try:
            self._sockets = bind_sockets(port, _LOOPBACK)
        except OSError as error:
            raise RpcoreError(
                f"Cannot use port {port}: {error.strerror}. Leave out {argument('port')}."
            ) from None
        self._store, self._cubes, self._horizons = store, cubes, horizons
        self._port, self._token = self._sockets[0].getsockname()[1], secrets.token_urlsafe(32)
        self._strips = strips
        self._drafts: list[Draft] = []
        self.url = f"http://{_LOOPBACK}:{self._port}/?token={self._token}"

    def run(self, *, browser: bool = False) -> None:
        """Serve the studio until it is interrupted.

        Polygons that are still unsaved at the end are written to files in the working folder.

        Parameters
        ----------
        browser : bool, default False
            Also open the studio in the default web browser.
        """
        # A browser's command line is open to every user, so it is given a private file instead.
        with TemporaryDirectory(prefix="rpcore-") as folder, suppress(KeyboardInterrupt):
            if browser:
                page = Path(folder, "studio.html")
                page.write_text(f'<meta http-equiv="refresh" content="0;{self.url}">', "utf-8")
                webbrowser.open(page.as_uri())
            try:
                asyncio.run(self._serve())
            finally:
                self._rescue()

    async def _serve(self) -> None:
        application = _OwnResources(
            {"/": Application(FunctionHandler(self._open))},
            auth_provider=_TokenCheck(self._token),
            extra_websocket_origins=[f"{host}:{self._port}" for host in (_LOOPBACK, "localhost")],
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            use_index=False,
        )
        http = HTTPServer(application)
        http.add_sockets(self._sockets)
        server, stopped = BaseServer(IOLoop.current(), application, http), asyncio.Event()
        for name in ("SIGTERM", "SIGHUP"):
            # Windows has no such handlers, and nor has any thread but the main one.
            with suppress(AttributeError, NotImplementedError, RuntimeError):
                asyncio.get_running_loop().add_signal_handler(getattr(signal, name), stopped.set)
        server.start()
        try:
            await stopped.wait()
        finally:
            server.stop()

    def _open(self, document: Document) -> None:
        page = Page(document, self._store, self._cubes, self._horizons, self._strips)
        self._drafts.append(page.draft)

    def _rescue(self) -> None:
        files = [(d.polygons.name, d.rescue(Path.cwd())) for d in self._drafts if d.unsaved]
        for name, path in files:
            warn(
                f"'{name}' had unsaved edits. They are in {path.name}; to keep them, use "
                f"{command('read_polygon_set', 'polygons import ' + path.name)}."
            )
