"""A generated script: the form that it shows, and what the form's fields mean to rpcore."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

UNDEFINED = 1e30

# Saved attribute sets find their values by these labels, so they can never change.
SLOPE, INTERCEPT, LINE_OUTPUT = "Target slope", "Target intercept", "Target from"
STEP, DEPTH_UNIT = "Z step if not the survey's (ms, m or ft)", "Z unit of a depth survey"

_SOURCE = '''\
"""An rpcore attribute for OpendTect, written by `rpcore opendtect install`. Do not edit."""

import sys

FORM = {form!a}
SCRIPT = {script!a}

if sys.argv[1:2] == ["-g"]:
    print(FORM)
else:
{paths}    from rpcore_adapters.opendtect import serve

    serve(__file__, SCRIPT, FORM)
'''


@dataclass(frozen=True, kw_only=True)
class Script:
    """All that a script tells the runtime. Old scripts stay in use, so a new field needs a default.

    `roles` and `outputs` are names, in the order of the stream. `labels` has the form's label for
    each parameter, and `units` that of each role's choice of unit. `files` has the parameters that
    are not on the form, but fixed to a file beside the script.
    """

    attribute: str
    input_set: str
    roles: list[str]
    outputs: list[str]
    labels: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    form: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_text(cls, text: str, form: str) -> Script:
        known = {item.name for item in fields(cls)}
        stated = {key: value for key, value in json.loads(text).items() if key in known}
        return cls(**stated, form=json.loads(form.replace("%25", "%")))

    def source(self, paths: Sequence[str] = ()) -> str:
        """The Python file. It imports from `paths` first, as the host passes on no PYTHONPATH."""
        stated = asdict(self)
        return _SOURCE.format(
            form=json.dumps(stated.pop("form"), allow_nan=False).replace("%", "%25"),
            script=json.dumps(stated),
            paths=f"    sys.path[:0] = {list(paths)!a}\n" if paths else "",
        )
