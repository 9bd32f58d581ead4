"""An rpcore attribute for OpendTect, written by `rpcore opendtect install`. Do not edit."""

import sys

FORM = '{"Inputs": ["P impedance", "S impedance"], "Output": ["Poisson impedance"], "Parallel": true, "Rotation c": {"Type": "Number", "Value": 1.414}, "P impedance unit": {"Type": "Select", "Options": ["m/s*g/cm3", "km/s*g/cm3", "ft/s*g/cm3", "m/s*kg/m3"], "Value": "m/s*g/cm3"}, "S impedance unit": {"Type": "Select", "Options": ["m/s*g/cm3", "km/s*g/cm3", "ft/s*g/cm3", "m/s*kg/m3"], "Value": "m/s*g/cm3"}, "Target slope": {"Type": "Number", "Value": 1e+30}, "Target intercept": {"Type": "Number", "Value": 1e+30}}'
SCRIPT = '{"attribute": "poisson-impedance", "input_set": "ip-is", "roles": ["ip", "is"], "outputs": ["poisson_impedance"], "labels": {"c": "Rotation c"}, "units": {"ip": "P impedance unit", "is": "S impedance unit"}, "files": {}}'

if sys.argv[1:2] == ["-g"]:
    print(FORM)
else:
    sys.path[:0] = ['<IMPORT PATHS>']
    from rpcore_adapters.opendtect import serve

    serve(__file__, SCRIPT, FORM)
