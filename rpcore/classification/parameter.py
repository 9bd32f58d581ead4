"""The parameter that holds a polygon set."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rpcore.errors import RpcoreError
from rpcore.plugin.parameters import StoredParameter

if TYPE_CHECKING:
    from rpcore.classification.polygons import PolygonSet


@dataclass(frozen=True)
class PolygonSetParameter(StoredParameter):
    """A parameter that is a `PolygonSet`. Adapters find it by its name, or read its file.

    Parameters
    ----------
    name, label : str
        The name that it is set by, and its label in forms.
    help : str, optional
        A sentence for the user.
    statistics : bool, default False
        Whether the attribute reads the statistics of the classes instead of their polygons.

    Examples
    --------
    >>> from rpcore import PolygonSetParameter
    >>> PolygonSetParameter("polygons", "Polygon set").default is None
    True
    """

    statistics: bool = field(default=False, kw_only=True)

    def parse(self, value: Any) -> PolygonSet:
        """Check that a setting is a polygon set.

        Parameters
        ----------
        value : object
            The setting.

        Returns
        -------
        PolygonSet
            The same polygon set.

        Raises
        ------
        RpcoreError
            If it is anything else.
        """
        # Every host script loads this module, and most need no polygons.
        from rpcore.classification.polygons import PolygonSet

        if not isinstance(value, PolygonSet):
            raise RpcoreError(f"A polygon set is needed: set {self.name} to the name of one.")
        return value

    def scales_of(self, value: Any) -> dict[str, Any]:
        """Get the scale at which a set's polygons or statistics were fitted to wells.

        Parameters
        ----------
        value : PolygonSet
            The setting.

        Returns
        -------
        dict
            The scale, by the set's name in messages. It is empty if no wells made the set.
        """
        scale = value.statistics_scale if self.statistics else value.scale
        return {f"The polygon set '{value.name}'": scale} if value.made_from else {}
