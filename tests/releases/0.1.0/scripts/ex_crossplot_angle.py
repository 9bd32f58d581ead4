"""An rpcore attribute for OpendTect, written by `rpcore opendtect install`. Do not edit."""

import sys

FORM = '{"Inputs": ["Intercept", "Gradient"], "Output": ["Crossplot angle", "Fluid factor angle", "Anomaly score", "Correlation of the trend"], "Parallel": true, "ZSampMargin": {"Value": [-50, 50], "Minimum": [-2, 2], "Symmetric": true}, "StepOut": {"Value": [1, 1], "Minimum": [0, 0]}, "Estimate": {"Type": "Select", "Options": ["robust", "least-squares"], "Value": "robust"}, "Z step if not the survey\'s (ms, m or ft)": {"Type": "Number", "Value": 1e+30}, "Z unit of a depth survey": {"Type": "Select", "Options": ["m", "ft"], "Value": "m"}}'
SCRIPT = '{"attribute": "crossplot-angle", "input_set": "intercept-gradient", "roles": ["intercept", "gradient"], "outputs": ["crossplot_angle", "fluid_factor_angle", "anomaly_score", "trend_correlation"], "labels": {"estimate": "Estimate"}, "units": {}, "files": {}}'

if sys.argv[1:2] == ["-g"]:
    print(FORM)
else:
    sys.path[:0] = ['<IMPORT PATHS>']
    from rpcore_adapters.opendtect import serve

    serve(__file__, SCRIPT, FORM)
