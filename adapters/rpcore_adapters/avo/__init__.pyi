from .calibrating import calibrate_seismic_chi as calibrate_seismic_chi
from .crossplots import seismic_crossplot as seismic_crossplot
from .recorded import AvoCubes as AvoCubes
