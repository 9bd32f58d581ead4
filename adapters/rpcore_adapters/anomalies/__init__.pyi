from .in_cubes import screen_cubes as screen_cubes
from .in_wells import screen_well as screen_well
from .picks import check_picked_flat_spot as check_picked_flat_spot
