"""The one palette: a colour means the same on every chart.

The hues follow Okabe and Ito's colour-blind-safe set. All are mid-tones or translucent, so a figure reads on a light
and on a dark page without being redrawn.
"""

TRIP = "#2B7BC9"
DEADHEAD = "#E69F00"
CHARGE = "#00A37A"
NIGHT_CHARGE = "#8CD6C3"  # opaque, so that one ink reads on it in both themes
WAIT = "rgba(134, 142, 156, 0.55)"  # away from the depot, so with a driver
PARKED = "rgba(134, 142, 156, 0.18)"
BREAK = "rgba(86, 180, 233, 0.35)"
TRAVEL = "#E08FBC"  # a driver on the way to another bus
LIMIT = "#D55E00"  # a floor, a cap, or whatever breaks one

ELECTRIC = TRIP
CONVENTIONAL = "#868E9C"
DRIVERS = "#7B5FCB"
SIGNING = "#A6873B"  # on and off
DRIVERS_TINT = "#C5B8EA"

INK = "#1B2430"  # text on a tint
MUTED = "#7C8594"  # notes and guide lines
GRID = "rgba(134, 142, 156, 0.2)"
PICKED = "rgba(43, 123, 201, 0.13)"  # behind the picked row
CLEAR = "rgba(0, 0, 0, 0)"

# For categories without a meaning of their own, such as lines.
SERIES = (TRIP, DRIVERS, "#56B4E9", TRAVEL, "#A6873B", "#4C9AA6", CONVENTIONAL)
# From few to many; dark text reads on the first half, white on the second.
SCALE = ("#DCEBF8", "#9CC5EB", "#5A9FDC", TRIP, "#1B4F86")
# Buses, chargers, drivers, energy, upkeep, batteries, stations and the demand charge.
COST_ITEMS = (ELECTRIC, CHARGE, DRIVERS, TRAVEL, SIGNING, SERIES[2], NIGHT_CHARGE, CONVENTIONAL)
# A state of charge, from the floor to full.
BATTERY_SCALE = (LIMIT, "#F0E442", CHARGE)


def rgb(colour: str) -> tuple[int, int, int]:
    """The channels of a #RRGGBB colour."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def faded(colour: str, opacity: float) -> str:
    """A #RRGGBB colour made translucent."""
    red, green, blue = rgb(colour)
    return f"rgba({red}, {green}, {blue}, {opacity})"
