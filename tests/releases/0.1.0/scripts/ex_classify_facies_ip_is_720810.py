"""An rpcore attribute for OpendTect, written by `rpcore opendtect install`. Do not edit."""

import sys

FORM = '{"Inputs": ["P impedance", "S impedance"], "Output": ["Class"], "Parallel": true, "P impedance unit": {"Type": "Select", "Options": ["m/s*g/cm3", "km/s*g/cm3", "ft/s*g/cm3", "m/s*kg/m3"], "Value": "m/s*g/cm3"}, "S impedance unit": {"Type": "Select", "Options": ["m/s*g/cm3", "km/s*g/cm3", "ft/s*g/cm3", "m/s*kg/m3"], "Value": "m/s*g/cm3"}}'
SCRIPT = '{"attribute": "classify", "input_set": "ip-is", "roles": ["ip", "is"], "outputs": ["class"], "labels": {}, "units": {"ip": "P impedance unit", "is": "S impedance unit"}, "files": {"polygons": "facies_v2_ece14b.polygons.json"}}'

if sys.argv[1:2] == ["-g"]:
    print(FORM)
else:
    sys.path[:0] = ['<IMPORT PATHS>']
    from rpcore_adapters.opendtect import serve

    serve(__file__, SCRIPT, FORM)
