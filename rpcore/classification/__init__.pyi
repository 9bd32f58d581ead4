from .polygons import PolygonClass as PolygonClass
from .polygons import PolygonSet as PolygonSet
from .scores import Scores as Scores
