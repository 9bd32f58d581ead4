"""An rpcore attribute for OpendTect, written by `rpcore opendtect install`. Do not edit."""

import sys

FORM = '{"Inputs": ["P impedance", "S impedance"], "Output": ["EEI"], "Parallel": true, "Chi (degrees)": {"Type": "Number", "Value": 0.0}, "K": {"Type": "Number", "Value": 1e+30}, "Reference Vp (m/s)": {"Type": "Number", "Value": 3000.0}, "Reference Vs (m/s)": {"Type": "Number", "Value": 1500.0}, "Reference density (g/cm3)": {"Type": "Number", "Value": 2.3}, "K from": {"Type": "Select", "Options": ["constant", "samples"], "Value": "constant"}, "P impedance unit": {"Type": "Select", "Options": ["m/s*g/cm3", "km/s*g/cm3", "ft/s*g/cm3", "m/s*kg/m3"], "Value": "m/s*g/cm3"}, "S impedance unit": {"Type": "Select", "Options": ["m/s*g/cm3", "km/s*g/cm3", "ft/s*g/cm3", "m/s*kg/m3"], "Value": "m/s*g/cm3"}, "Target slope": {"Type": "Number", "Value": 1e+30}, "Target intercept": {"Type": "Number", "Value": 1e+30}}'
SCRIPT = '{"attribute": "eei", "input_set": "ip-is", "roles": ["ip", "is"], "outputs": ["eei"], "labels": {"chi": "Chi (degrees)", "k": "K", "vp0": "Reference Vp (m/s)", "vs0": "Reference Vs (m/s)", "rho0": "Reference density (g/cm3)", "k_from": "K from"}, "units": {"ip": "P impedance unit", "is": "S impedance unit"}, "files": {}}'

if sys.argv[1:2] == ["-g"]:
    print(FORM)
else:
    sys.path[:0] = ['<IMPORT PATHS>']
    from rpcore_adapters.opendtect import serve

    serve(__file__, SCRIPT, FORM)
