from .running import Demo as Demo
from .running import run_demo as run_demo
