"""The 40 lines of text that start a SEG-Y file: reading them, and recording how ours were made."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Literal

import rpcore
from rpcore.units import FOOT
from rpcore_adapters.seismic.source import TimeOrDepth

_LINES, _WIDTH = 40, 80
_OURS = "C 1 Written by rpcore "
_UNDEFINED = "Undefined value: {:.9g}"
XY_FIELDS = "Bytes of X and Y"
_INHERITED = "From the text header of the first input, which describes that file:"
_SPELT = str.maketrans(
    {"·": "*", "°": "deg", "−": "-", "χ": "chi", "ρ": "rho", "λ": "lambda", "μ": "mu", "φ": "phi"}
    # EBCDIC's code pages disagree on these.
    | {"[": "(", "]": ")", "|": "/", "!": ".", "^": "**"}
)
_SAMPLING = r"sampl(?:e|ing) (?:interval|rate|step|increment)"
_LENGTH = r"(?:m|ft|metres|meters|feet)\b"
_NUMBER, _TIME = r"\d+(?:\.\d+)?", r"(?:ms(?:ec)?|milliseconds?|us(?:ec)?|microseconds?)\b"
_STEP_UNIT = rf"(?:{_TIME}|m\b|met(?:re|er)s?\b|ft\b|feet\b)"
_STEP = (
    r"\b(?:sampl(?:e|ing)|depth|time|z)[ _-]?(?:interval|rate|step|increment)[^\w\n]*"
    rf"(?:(?P<before>{_NUMBER}) *{_STEP_UNIT}|(?:in )?{_STEP_UNIT}[^\w\n]*(?P<after>{_NUMBER}))"
)
_EARLIER = re.compile(r"acqui|record|field|original|input", re.IGNORECASE)
_STATES: dict[TimeOrDepth, str] = {
    "time": r"domain\W{1,4}(time|twt)\b|(?<!/)\b(time|twt)[ -]domain|interval\W+[\d.]+ *ms(ec)?\b",
    "depth": r"domain\W{1,4}(depth|tvd)|(?<!/)\bdepth[ -]domain|\bdepth min:"
    rf"|(?:{_SAMPLING}|\bdepth[ _-](?:step|increment))\W+([\d.]+ *{_LENGTH}|{_LENGTH}\W+\d)",
}


def decode(raw: bytes) -> str:
    """The lines of an EBCDIC or ASCII header, whichever reading gives more letters and spaces."""
    text = max(
        (raw.decode(encoding) for encoding in ("cp037", "latin-1")),
        key=lambda reading: len(re.findall(r"[A-Za-z0-9 ]", reading)),
    )
    text = "".join(c if c.isprintable() else " " for c in text)
    return "\n".join(text[at : at + _WIDTH].rstrip() for at in range(0, len(text), _WIDTH))


def encode(
    record: Sequence[str],
    *,
    null: float,
    domain: TimeOrDepth | None,
    line_bytes: tuple[int, int] | None,
    inherited: str = "",
    revision: int = 1,
) -> bytes:
    """An EBCDIC header: what rpcore reads back, the `record`, and what fits of `inherited`."""
    lines = [f"Written by rpcore {rpcore.__version__}. Samples are 4-byte IEEE floats."]
    lines.append(_UNDEFINED.format(null))
    if domain:
        lines.append(f"Domain: {domain}")
    if line_bytes:
        lines.append(f"Inline byte: {line_bytes[0]}, crossline byte: {line_bytes[1]}")
    for entry in record:
        # A user's text starts no line that could be taken for one of those above.
        lines += textwrap.wrap(
            _plain(entry), _WIDTH - 4, subsequent_indent="  ", break_on_hyphens=False
        )
    kept = [re.sub(r"^C ?\d* ?", "", line) for line in inherited.splitlines()]
    kept = [line for line in kept if line.strip() and not re.match(r"END |SEG.Y.REV", line)]
    if is_ours(inherited):
        kept = [line for line in kept[1:] if not re.match("Undefined value|Domain|Inline b", line)]
    if kept:
        lines += [_INHERITED, *(_plain(line) for line in kept)]
    lines = (lines + [""] * _LINES)[: _LINES - 2]
    lines += ["SEG Y REV1" if revision == 1 else "SEG-Y_REV2.0", "END TEXTUAL HEADER"]
    cards = (f"C{n:2} {line}"[:_WIDTH].ljust(_WIDTH) for n, line in enumerate(lines, 1))
    return "".join(cards).encode("cp037")


def with_zero_as_data(head: bytes) -> bytes:
    """Our header, amended for a file whose zeros are not all undefined. They read back as data."""
    card = f"C 2 {_UNDEFINED.format(0)}, which is also the value of some defined samples"
    return head[:_WIDTH] + card.ljust(_WIDTH).encode("cp037") + head[2 * _WIDTH :]


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT))
    return "".join(c if " " <= c <= "~" else "?" for c in letters if not unicodedata.combining(c))


def is_ours(text: str) -> bool:
    """Whether rpcore wrote this header."""
    return text.startswith(_OURS)


def _own(text: str, pattern: str) -> re.Match[str] | None:
    """A line among the first four of a header that rpcore wrote."""
    if not is_ours(text):
        return None
    return re.search(rf"^C [2-4] {pattern}$", text, re.MULTILINE)


def stated_null(text: str) -> float | None:
    """The value that means undefined, and nothing else, in a file that rpcore wrote."""
    found = _own(text, r"Undefined value: (-?\d+(?:\.\d+)?(?:e[+-]\d+)?)")
    return float(found[1]) if found else None


def stated_line_bytes(text: str) -> tuple[int, int] | None:
    found = _own(text, r"Inline byte: (\d+), crossline byte: (\d+)")
    return (int(found[1]), int(found[2])) if found else None


def states_feet(text: str) -> bool:
    """Whether a line on the depth axis names feet. What we inherit describes another file."""
    axis = (
        rf"(domain\W{{1,4}}depth|depth[ -](domain|step|interval|increment)|{_SAMPLING}"
        r"|(depth|z|vertical) units?)"
    )
    own = text.partition(_INHERITED)[0]
    return re.search(rf"{axis}(\W|\d|in\b){{1,12}}(ft|feet)\b", own, re.IGNORECASE) is not None


def stated_step(text: str) -> float | None:
    """The sample interval, if the text gives it in ms, m or ft."""
    found = re.search(_STEP, text.partition(_INHERITED)[0], re.IGNORECASE)
    if found is None:
        return None
    in_microseconds = re.search(r"(?<![a-z])(us|micro)", found[0], re.IGNORECASE)
    return float(found["before"] or found["after"]) / (1000 if in_microseconds else 1)


def other_step(text: str, step: float, domain: TimeOrDepth | None) -> str | None:
    """The words that give a sample interval other than `step`, if nothing explains them.

    A text header often tells the history of the data, in which the interval changed.
    """
    said = list(re.finditer(_STEP, text, re.IGNORECASE))
    numbers = [found["after"] for found in said if found["after"]]
    same = (step, step * 1000, step * FOOT, step / FOOT)
    if re.search(r"re-?sampl|decimat", text, re.IGNORECASE):
        return None
    for found in said:
        line = text[: found.start()].rpartition("\n")[2]
        is_time = re.search(rf"(?<![a-z]){_TIME}", found[0], re.IGNORECASE)
        if domain == ("depth" if is_time else "time") or _EARLIER.search(line):
            continue
        alike = re.findall(rf"({_NUMBER}) *{_TIME if is_time else _LENGTH}", text, re.IGNORECASE)
        if not any(math.isclose(float(n), v, rel_tol=0.01) for n in numbers + alike for v in same):
            return " ".join(found[0].split())
    return None


def stated_range(text: str, axis: str) -> tuple[float, float] | None:
    """The ends of an axis, from a line such as Petrel's `X min: 433911.16 max: 436651.66`."""
    pattern = rf"^C?[ \d]*(?:{axis}) min\w*[ :=]+(-?{_NUMBER})[ a-z,]*?max\w*[ :=]+(-?{_NUMBER})"
    found = re.search(pattern, text.partition(_INHERITED)[0], re.IGNORECASE | re.MULTILINE)
    return (float(found[1]), float(found[2])) if found else None


def stated_start(text: str) -> float | None:
    """The time or depth of the first sample, if the text gives it in ms, m or ft."""
    subject = r"\b(?:(?:first|1st) sample(?: time| depth| at)?|start(?:ing)? (?:time|depth))"
    pattern = rf"{subject}[^\w\n-]*(-?\d+(?:\.\d+)?) *(?:ms(?:ec)?\b|{_LENGTH})"
    found = re.search(pattern, text.partition(_INHERITED)[0], re.IGNORECASE)
    return float(found[1]) if found else None


def described_line_bytes(text: str) -> tuple[int, int] | None:
    """The bytes that an exporter's text gives after the words inline and crossline."""
    first, second = (
        re.search(rf"\b{name}[ -]?line[^\d\n]{{0,30}}bytes?\W+(\d+)", text, re.IGNORECASE)
        for name in ("in?", "(?:cross|x)")
    )
    return (int(first[1]), int(second[1])) if first and second and not is_ours(text) else None


def stated_xy_unit(text: str) -> Literal["m", "ft"] | None:
    """The unit that the text gives for the map coordinates, if it gives just one."""
    subject = r"\b(?:x ?(?:and|&|/|,|-)? ?y|coord(?:inate)?s?|horizontal|map)"
    filler = r"(?:[^\w\n]|\b(?:units?|are|is|in|us|survey|international)\b){1,16}"
    pattern = rf"{subject}{filler}(?:(m|met(?:re|er)s?)|(?:us)?ft(?:us)?|feet|foot)\b"
    found = re.findall(pattern, text.partition(_INHERITED)[0], re.IGNORECASE)
    in_metres = {bool(word) for word in found}
    return None if len(in_metres) != 1 else "m" if in_metres.pop() else "ft"


def stated_xy_fields(text: str) -> tuple[int, int, str] | None:
    """The bytes and the format of X and Y, which rpcore records where they are not standard."""
    found = re.fullmatch(r"(\d{1,3}) and (\d{1,3}), (\w+)", record(text).get(XY_FIELDS, ""))
    return (int(found[1]), int(found[2]), found[3]) if found else None


def record(text: str) -> dict[str, str]:
    """The entries of the record in a header that rpcore wrote, such as its "Attribute"."""
    if not is_ours(text):
        return {}
    lines = "\n".join(line[4:] for line in text.partition(_INHERITED)[0].splitlines())
    entries = re.findall(r"^(\S[^:\n]*): (.*)", lines.replace("\n  ", " "), re.MULTILINE)
    return dict(reversed(entries))  # of two with one key, the first holds


def stated_domain(text: str) -> TimeOrDepth | None:
    """Time or depth, if the text plainly says one and not the other. No binary field does."""
    if is_ours(text):
        return next((domain for domain in _STATES if _own(text, f"Domain: {domain}")), None)
    said = [domain for domain, words in _STATES.items() if re.search(words, text, re.IGNORECASE)]
    return said[0] if len(said) == 1 else None
