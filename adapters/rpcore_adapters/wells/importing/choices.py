"""The roles and units that the user states for the curves in their files."""

from collections.abc import Iterable, Mapping

from rpcore.errors import RpcoreError, argument, unknown
from rpcore.plugin.registry import get_registry

DEPTH = "depth"


class CurveChoices:
    """Mnemonics by role, and units by mnemonic or role. It keeps track of those that were used."""

    def __init__(self, curves: Mapping[str, str] | None, units: Mapping[str, str] | None) -> None:
        self._curves = {role.lower(): mnemonic for role, mnemonic in (curves or {}).items()}
        self._units = {key.casefold(): unit for key, unit in (units or {}).items()}
        self._unused = {("curve", role): name for role, name in self._curves.items() if name}
        self._unused |= {("unit", key.casefold()): key for key in units or {}}
        self._seen: dict[str, None] = {}
        roles = [DEPTH, *get_registry().roles]
        for role in self._curves.keys() - roles:
            raise RpcoreError(f"{argument('curves', '--curve')}: {unknown('role', role, roles)}")
        named = [mnemonic.casefold() for mnemonic in self._curves.values() if mnemonic]
        if len(set(named)) < len(named):
            raise RpcoreError(
                f"{argument('curves', '--curve')} gives one curve two roles. Keep one."
            )

    @property
    def roles(self) -> list[str]:
        return [role for role in self._curves if role != DEPTH]

    @property
    def has_loose_units(self) -> bool:
        """Whether a unit is given for a curve that is not also given a role."""
        named = {text.casefold() for pair in self._curves.items() for text in pair}
        return bool(self._units.keys() - named)

    def curve(self, role: str, mnemonics: Iterable[str]) -> str | None:
        """The one of these that was chosen for a role, "" if none is to serve it, or else None."""
        present = dict.fromkeys(mnemonics)
        self._seen |= present
        wanted = self._curves.get(role)
        if not wanted:
            return wanted
        found = next((name for name in present if name.casefold() == wanted.casefold()), None)
        if found is not None:
            self._unused.pop(("curve", role), None)
        return found

    def unit(self, *keys: str) -> str | None:
        """The unit that was given for the first of these mnemonics or roles that has one."""
        for key in map(str.casefold, keys):
            if key in self._units:
                self._unused.pop(("unit", key), None)
                return self._units[key]
        return None

    def check_all_used(self) -> None:
        """A choice that fits no file is a slip, and to ignore it would be a silent misread."""
        for (kind, _), mnemonic in self._unused.items():
            given = argument("units", "--unit") if kind == "unit" else argument("curves", "--curve")
            raise RpcoreError(f"{given}: {unknown('curve', mnemonic, self._seen)}")
