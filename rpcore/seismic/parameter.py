"""The parameter that holds an inversion."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rpcore.errors import RpcoreError
from rpcore.plugin.parameters import StoredParameter

if TYPE_CHECKING:
    from rpcore.seismic.inversion import Inversion


@dataclass(frozen=True)
class InversionParameter(StoredParameter):
    """A parameter that is a stored `Inversion`. Adapters find it by its name, or read its file.

    Parameters
    ----------
    name, label : str
        The name that it is set by, and its label in forms.
    help : str
        A sentence for the user.

    Examples
    --------
    >>> InversionParameter("inversion", "Inversion").default is None
    True
    """

    def parse(self, value: Any) -> Inversion:
        """Check that a setting is an inversion.

        Parameters
        ----------
        value : object
            The setting.

        Returns
        -------
        Inversion
            The same inversion.

        Raises
        ------
        RpcoreError
            If it is anything else.
        """
        # Every host script loads this module, and most need no inversion.
        from rpcore.seismic.inversion import Inversion

        if not isinstance(value, Inversion):
            raise RpcoreError(f"An inversion is needed: set {self.name} to the name of one.")
        return value
