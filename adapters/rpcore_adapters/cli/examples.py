"""The example that ends each command's help.

Each is one line with double quotes only, so that it can be pasted into any shell.
"""

_STACKS = "--stack 12=near.sgy --stack 30=far.sgy"
_CUBES = "--input ip=ip.sgy --input is=is.sgy"

# The arguments of each example, by command.
EXAMPLES = {
    "demo": "my-demo",
    "wells add": "well_A.las well_B.las",
    "wells list": "",
    "wells show": "A",
    "wells set": "A --x 500450 --y 6500800 --datum 25",
    "wells remove": "A",
    "wells deviation": "A survey.csv",
    "wells hang": "A --depth 2153 --time 2010",
    "wells checkshot": "A shots.txt --time one-way --reference tvdss",
    "zones add": "A Reservoir 2153 2183",
    "zones import": "tops.csv",
    "zones list": "--well A",
    "zones remove": "A Reservoir",
    "calibrate": "chi --target sw --zone Reservoir --name fluid",
    "methods": "",
    "calibrations list": "--current",
    "calibrations show": "fluid",
    "calibrations history": "fluid",
    "calibrations compare": "--figure constants.png",
    "calibrations export": "--current --output calibrations.csv",
    "attributes": "eei",
    "compute": f"fluid-term --set c=2.2 {_CUBES} --output fluid.sgy",
    "segy info": "near.sgy",
    "fluids": "--temperature 80 --pressure 25 --salinity 50000",
    "models": "soft-sand",
    "template": "soft-sand --set effective_pressure=25 --figure template.png",
    "derive": "shale-volume --well A",
    "substitute": "brine --zone Reservoir --set hydrocarbon=oil",
    "core-c": "plugs.csv --pressure 20 --clay-max 0.1",
    "rank": "--zone Reservoir --by roc",
    "fit-template": "constant-cement --fit cement_volume --fit shear_factor --name sand",
    "invasion": "--sxo 0.8 --set hydrocarbon=gas --set flushed_mixing=patchy",
    "rank-plugs": "plugs.csv --pressure 20 --split porosity=0.15 --figure plugs.png",
    "low-frequency": "ip --like near.sgy --horizon top.csv --output model.sgy",
    "tie": "near.sgy --well A --angle 12 --figure tie.png",
    "time-logs": "ip vpvs --well A --output in_time.las",
    "along-well": "ip.sgy ip --well A --figure check.png",
    "invert": f"ip {_STACKS} --horizon top.csv --output ip.sgy",
    "inversions list": "",
    "inversions show": "ip-bayesian --figure blind.png",
    "inversions apply": "ip-bayesian --output vpvs=vpvs.sgy",
    "map": "facies.sgy --horizon top.csv --window 0 40 --class 1 --figure gas.png",
    "avo": "--well A --zone Reservoir --window 20 --figure avo.png",
    "avo-crossplot": f"{_STACKS} --start 2000 --end 2100 --figure crossplot.png",
    "anomalies": '--well A --body "oil=sw<=0.5" --background "sw>=0.9"',
    "flat-spot": "top.csv event.csv --frequency 30 --contact A=2328",
    "polygons add": 'pay gas --x ip --y vpvs --vertices "4000,1.4 6400,1.4 6400,1.7 4000,1.7"',
    "polygons list": "",
    "polygons show": "facies",
    "polygons history": "facies",
    "polygons remove": "facies brine",
    "polygons retire": "facies",
    "polygons order": "facies gas brine shale",
    "polygons restore": "facies 1",
    "polygons import": "selection.txt --name pay --x ip --y vpvs",
    "polygons export": "facies --output facies.geojson",
    "polygons propose": 'facies --x ip --y vpvs --label "gas=sw<0.5" --label other=rest',
    "polygons learn": 'pay --label "gas=sw<0.5"',
    "polygons score": "facies --well C",
    "polygons thickness": "facies --zone Reservoir",
    "report": "--output report.html",
    "studio": _CUBES,
    "opendtect list": "surveys/F3",
    "opendtect import": "surveys/F3 --well F02-1",
    "opendtect install": "rpcore-scripts --survey surveys/F3 --input ip=AI",
    "db info": "",
    "db copy": "snapshot.db",
}


def example(command: str) -> str:
    """The whole line, for a command such as "wells add"."""
    return f"rpcore {command} {EXAMPLES[command]}".rstrip()
