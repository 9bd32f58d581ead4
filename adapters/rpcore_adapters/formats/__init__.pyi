from .horizons import Horizon as Horizon
from .horizons import read_horizon as read_horizon
from .table import Dialect as Dialect
from .table import Table as Table
from .tables import read_table as read_table
from .text import read_text as read_text
from .wavelets import read_wavelet as read_wavelet
