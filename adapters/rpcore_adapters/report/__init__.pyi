from .seismic import Seismic as Seismic
from .writing import write_report as write_report
