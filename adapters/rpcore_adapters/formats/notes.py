"""What a file says about itself in words: the notes above a table, and a column's description.

Every table reader takes units, references and the datum from here. Where the words say nothing,
or contradict each other, the answer is "" or None.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from rpcore import units as u
from rpcore_adapters.formats import cells

# Longer notes and lines are not prose, and the rest of them is not read.
_LONGEST_LINE, _MOST_LINES = 500, 2000

_TIMES = {
    "two-way": re.compile(r"\b(twtt?|2wt|(two|2) ?way)"),
    "one-way": re.compile(r"\b(owtt?|1wt|(one|1|single) ?way)"),
}
# After these words, the kind of time that a line names is not that of its numbers.
_ALTERED_TIME = re.compile(r"\b(not (in )?([ot]wt|one|two)|doubled|halved|multiplied|divided)")
_MEASURED = re.compile(r"\b(m?md|ahd?\b|meas(ured)? ?depth|measured|along ?hole)")
_VERTICAL = re.compile(r"tvd|\btv depth|vertical depth")
_SEA = r"((mean )?sea ?level|a?msl|sl|nap)"
_SUBSEA = re.compile(
    rf"tvd ?(ss|msl)|ss ?tvd|\bsub ?sea|\b(depths?|tvd)\b[a-z ]{{0,30}}?(?<!above) ({_SEA}|ss)\b"
    r"|\btvd ?lat\b|\bdepths?\b[a-z ]{0,30} (to|below|from) lat\b"
    r"|\b(depths|tops|values) (are |as |in |given )+elevations?"
)
_OTHER_ZERO = re.compile(r"(\b|tvd)(srd|sd|gl|ml|bml|ground|seismic|sea ?(bed|floor)|mud ?line)\b")
_COUNTED_FROM = re.compile(
    r"(?<!water )\b(?:depths?|tops?)\b(?:(?!time|kb|\brt\b)\D){0,30}? (?:from|below|to) (?:the )?"
    r"(srd|seismic (?:reference )?datum|gl|ground|sea ?(?:bed|floor)|mud ?line)\b(?!.*\d)"
)
_ADJECTIVES = (
    r"(\d+|the|true|meas|measured|vertical(ly)?|(un)?corrected|corr|picked|calibrated|observed|raw"
    r"|receiver|geophone|tool|level|station|survey|hole|borehole|well|log|checkshot|seismic"
    r"|along|ah|tv|sub ?sea|ss|m|ft|md|tvd\w*|[ot]wt|(one|two|1|2) ?way|travel|total)"
)
_QUANTITY = re.compile(
    rf"({_ADJECTIVES} ){{0,6}}"
    r"((?P<depth>depth|m?md(rt|r?kb)?|tvd\w*|sstvd)|(?P<time>(travel)?time|[ot]wtt?))\b"
)
_NOT_THE_QUANTITY = re.compile(
    r"\b(error|uncertainty|thickness|diff\w*|shift|delta|drift|base|bottom|top|source|shot|step"
    r"|increment|interval|velocity|correction|static|water|offset|units?|mdss|total depth)\b"
)

_SUBJECTS = {
    "map": r"d?[xy]|xyz?|eastings?|northings?|coord\w*|map(?= units?)|horizontal|projection|crs",
    "z": r"z",
    "depth": r"depths?|m?md|tvd\w*",
    "other": r"elev\w*|r?kb|datum|ground|water|velocity|offset|source|dogleg|dls|cell|spacing",
}
_UNIT_WORD = re.compile(
    "|".join(rf"\b(?P<{name}>{words})\b" for name, words in _SUBJECTS.items())
    + r"|(?P<number>\d ?)?(?<![a-z/'])(?<!per )(?P<unit>m|met(er|re)s|metric|(us)?ft|feet|imperial"
    r"|ms|msecs?|milli ?seconds?|s|secs?|seconds|degrees|radians)\b(?! ?/|\.? \d| per\b)"
)
_EXPLANATION = re.compile(r"(\w[\w ]{0,30}?) *(?:[:=]| - | is | are )\D+")
# Names for feet that mean other things where they do not stand beside the word "unit".
_CUSTOMARY = re.compile(
    r"(?<=unit)(s| system)?\W+(english|(oil ?)?field|us|f)\W*$|\b(english|(oil ?)?field)(?= units)"
)
_SYSTEMS = {"metric": "m", "imperial": "ft"}

_NUMBER = r"[-+]?\d+(?:,\d{3})*(?:[.,]\d+)?"
_LENGTH_WORD = r"(?:m|met(?:er|re)s?|(?:us)?ft|feet)\b"
_RIG_FLOOR = r"e?r?kbe?|kelly bushing|rte?|rotary table|e?r?dfe?|(?:drill|derrick|rig) floor|eref"
_DATUM = rf"{_RIG_FLOOR}|well datum|(?:depth|well) reference elevation|well(?= @)"
_FILLERS = (
    rf"{_RIG_FLOOR}|elev\w*|height|above|from|to|at|of|is|in|mean|sea|level|a?msl|ss|datum"
    rf"|coord\w*|utm|{_LENGTH_WORD}"
)
_NOT_A_LABEL = re.compile(
    rf"(\b(from|below|to|md|tvd|seismic|reference|geodetic|permanent|srd|bottom|bh|td|target"
    rf"|depth|sea ?(bed|floor)|shoe)|\d ?{_LENGTH_WORD})[ (]*$"
)


@dataclass(frozen=True)
class Stated:
    """A number in the notes, with its unit of length if it has one."""

    value: float
    unit: u.Unit | None

    def metres(self, usual: u.Unit) -> float:
        return self.value * (self.unit or usual).factor


def words(text: str) -> str:
    """Text as lower-case words with single spaces: `MeasDepth_KB` is `meas depth kb`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST_LINE])
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def quantity(text: str) -> str:
    """The depth or time that a heading or description names, or "" if it names something else.

    A depth is "md", "tvd", "tvdss", plain "depth", or "other depth" if it counts from some other
    level, such as the ground. A time is "twt", "owt" or plain "time".

    >>> quantity("True vertical depth below mean sea level"), quantity("corrected oneway time")
    ('tvdss', 'owt')
    """
    said = words(text)
    found = _QUANTITY.match(said)
    if found is None or _NOT_THE_QUANTITY.search(said):
        return ""
    if found["time"]:
        return {"two-way": "twt", "one-way": "owt", "": "time"}[Notes(said).time]
    if _MEASURED.search(said) and not _VERTICAL.search(said):
        return "md"
    if _SUBSEA.search(said) or re.match(r"ss\b", said):
        return "tvdss"
    if _VERTICAL.search(said):
        return "other depth" if _OTHER_ZERO.search(said) else "tvd"
    return "other depth" if re.search(r"\b(srd|seismic)\b", said) else "depth"


def _only(found: Iterable[str]) -> str:
    distinct = set(found)
    return distinct.pop() if len(distinct) == 1 else ""


@dataclass(frozen=True)
class Notes:
    """The statements in free text, such as a table's title lines."""

    text: str = ""

    @cached_property
    def time(self) -> str:
        """Whether the times are "one-way" or "two-way"."""
        said = "\n".join(map(words, self._lines))
        kinds = (kind for kind, pattern in _TIMES.items() if pattern.search(said))
        altered = any(
            _ALTERED_TIME.search(line) and re.search("time|[ot]wt|way", line)
            for line in said.split("\n")
        )
        return "" if altered else _only(kinds)

    @cached_property
    def reference(self) -> str:
        """What the depths are: "md", "tvd" or "tvdss". A line without a number counts first."""
        lines = list(map(words, self._lines))
        for said in ([line for line in lines if not re.search(r"\d", line)], lines):
            for name, pattern in (("md", _MEASURED), ("tvdss", _SUBSEA), ("tvd", _VERTICAL)):
                if any(map(pattern.search, said)):
                    return name
        return ""

    @property
    def other_zero(self) -> str:
        """The level that depths count from, if it is the ground, the sea bed or a seismic datum."""
        return _only(
            found[1] for line in self._lines if (found := _COUNTED_FROM.search(words(line)))
        )

    @cached_property
    def domain(self) -> str:
        """Whether a surface is in "time" or in "depth"."""
        said = "\n".join(map(words, self._lines))
        kind = r"(time|twt|depth|tvdss)"
        for pattern in (
            rf"\b(?:domain|z(?: type| axis| values?)?)(?: is| are| in)* {kind}\b(?! [zt]vd)",
            rf"\b{kind} (?:domain|map|surface|grid|horizon|structure)\b",
        ):
            if found := re.findall(pattern, said):
                return _only("time" if word in ("time", "twt") else "depth" for word in found)
        return "time" if self.time else ""

    @cached_property
    def length_unit(self) -> str:
        """The unit of the depths. Failing a statement, it is that of a depth that is quoted."""
        tiers = (("depth", "z"), ("",), ("quoted depth",))
        return _only(next(filter(None, (self._named(u.LENGTH, *tier) for tier in tiers)), ()))

    @property
    def z_unit(self) -> str:
        """The unit that is given for Z by that name, or a unit of time that is given alone."""
        return _only(self._named((*u.LENGTH, *u.TIME), "z") or self._named(u.TIME, ""))

    @property
    def xy_unit(self) -> str:
        return _only(self._named(u.LENGTH, "map"))

    @property
    def time_unit(self) -> str:
        return _only(self._named(u.TIME, "", *_SUBJECTS))

    @property
    def angle_unit(self) -> str:
        return _only(self._named(u.ANGLE, "", *_SUBJECTS))

    @property
    def mentions_feet(self) -> bool:
        return any(u.find_unit(unit, u.LENGTH[1:2]) for _, unit in self._units)

    @property
    def well(self) -> str:
        pattern = r"^[^\w\n]{0,20}well(?: ?name)?[ \t]*[:=][ \t,;]*([^,;\t\n]*)"
        named = re.search(pattern, self.text, re.IGNORECASE | re.MULTILINE)
        return named[1].strip(' "') if named and named[1].isascii() else ""

    @property
    def datum_is_sea_level(self) -> bool:
        """Whether something is said to count from sea level, be it the depths or only the times."""
        pattern = rf"\b(datum|reference|referenced to|relative to)( is| level)? {_SEA}$"
        return any(re.search(pattern, words(line)) for line in self._lines)

    def description_of(self, heading: str) -> str:
        """A line that explains this heading, such as `TVD: below sea level`, or else ""."""
        return self._explained.get(words(heading), "")

    @cached_property
    def _explained(self) -> dict[str, str]:
        found = (_EXPLANATION.fullmatch(line.strip("#%!/*,; \t")) for line in self._lines)
        return {words(match[1]): match[0] for match in found if match}

    def datums(self, *, plain: bool = False) -> list[Stated]:
        """The heights given for the depth reference.

        A `plain` "Datum" counts only if asked for, since beside times it may be the seismic's.
        """
        labels = _DATUM
        if any(self._stated("ground|gl")):  # then a "KB height" is that of the rig alone
            labels = rf"(?:{_DATUM})(?! height(?!.*(?:sea|msl)))"
        return list(self._stated(labels)) or list(self._stated("datum") if plain else ())

    def well_head(self) -> tuple[Stated, Stated] | None:
        """X and Y of the well head, if each is given once."""
        place = r"(?:well ?head|surface|well) "
        x, y = (
            set(self._stated(rf"{place}{axis}|{axis}[ -]?coord\w*|{name}"))
            for axis, name in (("x", "easting"), ("y", "northing"))
        )
        return (x.pop(), y.pop()) if len(x) == len(y) == 1 else None

    @cached_property
    def _lines(self) -> list[str]:
        return [line[:_LONGEST_LINE] for line in self.text.split("\n")[:_MOST_LINES]]

    @cached_property
    def _plain_lines(self) -> list[str]:
        lines = (" ".join(line.lower().replace("_", " ").split()) for line in self._lines)
        undotted = (re.sub(r"\b([a-z])\.([a-z])\.(?![a-z])", r"\1\2", line) for line in lines)
        return [_CUSTOMARY.sub(" feet", line) for line in undotted]

    @cached_property
    def _units(self) -> list[tuple[str, str]]:
        """Each unit that is named, with the subject that comes before it on its line."""
        found = []
        for line in self._plain_lines:
            subject = ""
            for match in _UNIT_WORD.finditer(line):
                if (word := match["unit"]) is None:
                    # In "depth from KB (ft)" the subject is still depth.
                    qualifies = re.search(r"\b(from|below|to) (the )?$", line[: match.start()])
                    subject = subject if qualifies else str(match.lastgroup)
                    continue
                marked = re.search(r"(\bin |[(\[])$", line[: match.start("unit")])
                if match["number"]:
                    found.append((f"quoted {subject}", word))
                elif len(word) > 3 or subject or marked or re.search("unit|time|[ot]wt", line):
                    found.append((subject, _SYSTEMS.get(word, word)))
        return found

    def _named(self, units: tuple[u.Unit, ...], *subjects: str) -> list[str]:
        found = (u.find_unit(word, units) for subject, word in self._units if subject in subjects)
        return [unit.name for unit in found if unit]

    def _stated(self, labels: str) -> Iterator[Stated]:
        """The numbers that follow these labels."""
        pattern = re.compile(
            rf"\b(?:{labels})\b(?P<gap>(?:[^\w@+]|(?:{_FILLERS})\b){{0,40}}?)"
            # Survey reports write "KB 25 @ 3525 ft", with the height above ground first.
            rf"(?:[^@]{{0,25}}@ ?)?(?P<number>{_NUMBER})(?![\d/°])"
            rf"[ ,;(\[]*(?P<unit>{_LENGTH_WORD}|')?(?P<rest>[ )]*(?:agl|(?:above|from) (?:gl|gr)))?"
        )
        for line in self._plain_lines:
            for match in pattern.finditer(line):
                if match["rest"] or _NOT_A_LABEL.search(line[: match.start()]):
                    continue
                # After a comma that separates cells, another comma does so too.
                number = match["number"]
                number = number.partition(",")[0] if match["gap"].endswith(",") else number
                before = re.search(rf"\b{_LENGTH_WORD}", match["gap"])
                unit = u.find_unit(match["unit"] or (before[0] if before else ""), u.LENGTH)
                if abs(value := cells.number(number)) >= 0 and value not in cells.COMMON_NULLS:
                    yield Stated(value, unit)
