"""The mnemonics that are recognised for each role, with the most trusted first.

Letter case and punctuation are ignored. Edited and corrected curves come before raw ones. Neutron
porosity is not the rock's porosity, and flushed-zone saturation is not its water saturation, so
neither is listed.
"""

_MNEMONICS = {
    "vp": "VP VELP PVEL VPWAVE PVELOCITY PWAVEVELOCITY VCOMP PWAVE "
    "DTCO DTC DTP DT DT4P DTCOMP AC SONIC PSONIC PWAVESONIC DTLN DTLF DT24 DTLOG "
    "BATC SON DTCR DTCT DTPR DELTAT",
    "vs": "VS VELS SVEL VSWAVE SVELOCITY SWAVEVELOCITY VSHEAR SWAVE "
    "DTSM DTS DTSH DT4S DTSHEAR ACS SSONIC SHEARSONIC SWAVESONIC DTSD DTSLOG "
    "BATS DTSR DTSHR",
    "rho": "RHO RHOB RHOZ DEN DENS DENSITY BULKDENSITY ZDEN ZDNC HROM RHO8 DENB ROBB RHOBLOG",
    "ip": "IP AI ZP PIMP PIMPEDANCE ACOUSTICIMPEDANCE",
    "is": "IS SI ZS SIMP SIMPEDANCE SHEARIMPEDANCE",
    "vpvs": "VPVS VPVSRATIO",
    "gr": "GR GRC ECGR GAMMA GAMMARAY GREDTC GRARC HGR EHGR SGR HSGR GRD GRGC GAM CGR HCGR",
    "sw": "SW SWE SWT SUWI WATERSATURATION",
    "vsh": "VSH VSHALE SHALEVOLUME VCL VCLAY VSHGR VWCL",
    "phi": "PHI PHIE PHIT PHIF PIGE POR PORO POROSITY",
    "rt": "RT RDEP RD RESD RDEEP ATRT AT90 AF90 ILD LLD HLLD RLA5 RILD P40H P34H RES RESISTIVITY",
    "rw": "RW",
    "caliper": "CALI CALIPER CAL HCAL CAL1 CALS CALX HDAR DCAV UCAV",
    "bit_size": "BS BIT BITSIZE",
    "tvd": "TVD TVDKB TVDRT TVDRKB",
}

ALIASES: dict[str, tuple[str, ...]] = {
    role: tuple(mnemonics.split()) for role, mnemonics in _MNEMONICS.items()
}
