from .axes import axes_kernel as axes_kernel
from .axes import input_sets as input_sets
from .bayes import probabilities as probabilities
from .polygons import PolygonClass as PolygonClass
from .polygons import PolygonSet as PolygonSet
from .scores import Scores as Scores
