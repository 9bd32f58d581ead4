from .host.serving import serve as serve
from .menu.choosing import ChosenCube as ChosenCube
from .menu.installing import Installation as Installation
from .menu.installing import install as install
from .menu.installing import uninstall as uninstall
from .survey.importing import ImportedWell as ImportedWell
from .survey.importing import import_survey as import_survey
from .survey.listing import describe_survey as describe_survey
