"""Turn the browser's events into actions, and show their messages on the status line."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from logging.handlers import BufferingHandler
from typing import Any, TypeAlias

from bokeh.document import Document
from bokeh.models.widgets import Button

from rpcore.errors import RpcoreError, RpcoreWarning, setting
from rpcore_adapters.studio import look

Action: TypeAlias = Callable[[], object]

_PAUSE = 10  # ms in which a run of slider or zoom events is gathered into one
_ERROR, _WARNING, _NOTE = "#b3261e", "#8a5300", "#00664a"


class Events:
    """Runs each action and then the steps of `redraw`, whether or not the action was refused."""

    def __init__(self, document: Document, redraw: Sequence[Action]) -> None:
        self._document, self._redraw = document, redraw
        self._busy = False
        self._waiting: set[Action] = set()
        self.status = look.words(css_classes=["status"], align="center")

    def run(self, action: Action | None = None) -> None:
        if self._busy:  # a redraw sets the controls, and they call back
            return
        self._busy, said = True, list[tuple[str, str]]()
        try:
            for step in filter(None, (action, *self._redraw)):
                with _listening(said):
                    step()
        finally:
            self._busy = False
        said = [(colour, text.replace(setting(""), "the setting ")) for colour, text in said]
        self.status.text = " ".join(
            f'<span style="color:{colour}">{escape(text)}</span>'
            for colour, text in dict.fromkeys(said)
        )

    def changed(self, widget: Any, action: Action | None = None, *, name: str = "value") -> None:
        widget.on_change(name, lambda attr, old, new: self.run(action))

    def button(self, text: str, action: Action, **options: Any) -> Button:
        made = Button(label=text, **options)
        made.on_click(lambda: self.run(action))
        return made

    def dragged(self, model: Any, names: Sequence[str], action: Action) -> None:
        """Call `action` itself, once for a whole run of changes, so that no queue builds up."""

        def act() -> None:
            self._waiting.discard(action)
            action()

        def wait(attr: str, old: Any, new: Any) -> None:
            if not self._busy and action not in self._waiting:
                self._waiting.add(action)
                self._document.add_timeout_callback(act, _PAUSE)

        for name in names:
            model.on_change(name, wait)


@contextmanager
def _listening(said: list[tuple[str, str]]) -> Iterator[None]:
    """Gather the error, notes and warnings of a block, each with the colour to show it in."""
    logger, notes = logging.getLogger("rpcore"), BufferingHandler(100)
    level, handlers, logger.handlers = logger.level, logger.handlers, [notes]
    logger.setLevel(logging.INFO)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RpcoreWarning)
        try:
            yield
        except RpcoreError as error:
            said.append((_ERROR, str(error)))
        finally:
            logger.handlers = handlers
            logger.setLevel(level)
    said += [(_NOTE, record.getMessage()) for record in notes.buffer]
    said += [(_WARNING, str(w.message)) for w in caught if w.category is RpcoreWarning]
