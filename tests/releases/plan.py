"""What is recorded of the next release. Each release keeps a copy of the plan that it ran."""

_CUBES = "--input ip=ip.sgy --input is=is.sgy"
_LABELS = "--label gas=sw<0.5 --label brine=vsh<0.3 --label shale=rest"
_QUICK = "--resamples 50"

# These commands build the project, and export its polygon set.
BUILD = [
    "wells add A.csv B.csv",
    "zones import tops.csv",
    "wells set A --x 1000 --y 5000 --datum 25",
    "wells set B --x 1025 --y 5025 --datum 30",
    "wells deviation A survey.csv",
    "wells checkshot A checkshot.csv",
    "derive shale-volume --well A",
    "substitute brine --well A --set hydrocarbon=gas",
    f"calibrate chi --target sw --set k=0.25 --name fluid {_QUICK}",
    "calibrate poisson-c --target gr --well A --value 1.2 --name lithology",
    f"calibrate poisson-c --target gr --well A --zone Reservoir --name lithology {_QUICK}",
    f"calibrate dry-c --well A --name dry {_QUICK}",
    f"polygons propose facies --x ip --y vpvs --well A {_LABELS}",
    "polygons order facies brine",
    "polygons export facies --output facies.json",
    "polygons export facies --output facies.geojson",
]

# Of these commands only the keys are compared, since their values grow with every release.
LISTINGS = [
    "attributes --json",
    "methods --json",
    "models --json",
    "opendtect list survey --json",
    "opendtect install scripts --json",
]

# These run in order on a copy of the project. Their JSON and the files in out/ are compared.
COMMANDS = [
    "db info --json",
    "db copy copy.db --json",
    "wells list --json",
    "wells show A --json",
    "zones list --json",
    "calibrations list --current --well A --json",
    "calibrations show fluid --json",
    "calibrations history 4 --json",
    "calibrations export --output out/calibrations.csv",
    "polygons list --json",
    "polygons show facies --json",
    "polygons history facies --json",
    "polygons score facies --json",
    "polygons score facies --bayes --json",
    "polygons thickness facies --json",
    "polygons export facies --format rpcore --output out/facies.json",
    "polygons export facies --format geojson --output out/facies.geojson",
    "polygons export facies --format opendtect --output out/facies.txt",
    "compute eei --calibration fluid --well B --output out/eei.las",
    "compute eei --calibration fluid --target-units --well A --output out/sw.csv",
    "compute fluid-term --calibration dry --well A --scenario brine --output out/fluid.csv",
    "compute class-probability --set polygons=facies --well B --output out/probability.csv",
    "compute classify --set polygons=facies.json --well B --output out/from_json.csv",
    "polygons import facies.geojson --name drawn",
    "compute classify --set polygons=drawn --well B --output out/from_geojson.csv",
    f"compute classify --set polygons=facies {_CUBES} --output out/facies.sgy",
    f"compute eei --calibration fluid {_CUBES} --output out/eei.sgy",
    "segy info ip.sgy --json",
    "tie stack.sgy --well A --extract-wavelet out/wavelet.csv --json",
    "along-well ip.sgy ip --well A --output out/along.csv --json",
    "time-logs ip vsh --well A --output out/time.csv",
    "low-frequency ip --like stack.sgy --well A --output out/model.sgy",
    "invert ip --stack 0=stack.sgy --well A --output out/inverted.sgy --json",
    "inversions list --json",
    "inversions show ip-bayesian --json",
    "map ip.sgy --horizon top.csv --window 0 20 --output out/map.csv --json",
    "avo --well A --zone Reservoir --json",
    "avo-crossplot --stack 5=stack.sgy --stack 30=far.sgy --json",
    "anomalies --well A --body gas=sw<0.5 --background sw>0.9 --json",
    "flat-spot dome.csv event.csv --frequency 30 --json",
    "fit-template stiff-sand --fit shear_factor --well A --set hydrocarbon=gas --json",
    "invasion --sxo 1 --well A --set hydrocarbon=gas --set flushed_mixing=patchy --json",
    "rank-plugs plugs.csv --json",
    "fluids --depth 2150 --set gas_saturation=0.1 --json",
    "template soft-sand --porosity 0.2 --json",
    "rank --by roc --json",
    f"calibrate chi --target vsh --name new-chi {_QUICK} --json",
    f"calibrate poisson-c --target sw --well A --exclude spikes --name new-c {_QUICK} --json",
    f"calibrate dry-c --well A --name new-dry {_QUICK} --json",
    f"calibrate fluid-angle --well A --name new-angle {_QUICK} --json",
    "core-c core.csv --name core --json",
    "substitute oil --well A --set hydrocarbon=gas --json",
    "polygons import facies.json --name imported",
    "wells add B.csv --name C --json",
    "zones import tops.csv --json",
    *(
        f"derive {log} --method {method} --well C --json"
        for log, methods in {
            "shale-volume": "linear larionov-tertiary larionov-older stieber clavier",
            "porosity": "density",
            "sw": "wet",
            "shear": "mudrock greenberg-castagna",
        }.items()
        for method in methods.split()
    ),
    "derive sw --method archie --set rw=0.05 --well C --json",
    "opendtect import survey --json",
]

# These run with the example plugin installed.
PLUGIN = [
    f"calibrate shear-excess-n --target gr --well A --name excess {_QUICK} --json",
    "compute shear-excess --calibration excess --well B --output out/excess.csv",
]

# The entries that the test host runs, by the file of their attribute set.
ENTRIES = {
    "rpcore-ip-is-3D.attr": ["fluid (target units)", "lithology", "facies"],
    "rpcore-intercept-gradient-3D.attr": ["Crossplot angle (default settings)"],
}
