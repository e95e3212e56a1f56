"""For each of a feed's ten busiest lines: the battery and the chargers for winter, and a report to send.

python docs/examples/winter.py FEED DEPOT_LAT DEPOT_LON FOLDER
"""

import csv
import sys
from pathlib import Path

import ebsched

WINTER_KWH_PER_KM = 2.3  # a 12 m bus at −5 °C


def plan_for_winter(feed: str, line: str, scenario: ebsched.Scenario) -> ebsched.Plan:
    """The line with no more buses than conventional ones, on the smallest battery and then the fewest chargers."""
    timetable = ebsched.read_timetable(feed, lines=[line])
    battery = ebsched.smallest_battery(timetable, scenario, drivers=False)
    scenario = scenario.changed({"bus.battery_kwh": battery.value})
    chargers = ebsched.fewest_chargers(timetable, scenario)
    if chargers.plan is None:
        raise ebsched.NoPlanError(chargers.proof)
    return chargers.plan


def main(feed: str, depot_lat: str, depot_lon: str, folder: str) -> None:
    scenario = ebsched.Scenario(depot={"lat": depot_lat, "lon": depot_lon}, bus={"kwh_per_km": WINTER_KWH_PER_KM})
    busiest = sorted(ebsched.read_lines(feed), key=lambda line: -line.trips)[:10]
    Path(folder).mkdir(parents=True, exist_ok=True)
    table = csv.writer(sys.stdout)
    table.writerow(["line", "buses", "battery_kwh", "chargers", "drivers", "cost_a_year", "report"])
    for number, line in enumerate(busiest, 1):
        try:
            plan = plan_for_winter(feed, line.key, scenario)
        except ebsched.NoPlanError as reason:
            print(f"Line {line.name}: {reason}", file=sys.stderr)
            continue
        report = Path(folder, f"report-{number}.html")  # a line's name may not be a safe file name
        ebsched.export_plan(plan, "html", report)
        equipment = [plan.summary.buses, plan.scenario.bus.battery_kwh, plan.scenario.charging.chargers]
        table.writerow([line.name, *equipment, plan.summary.drivers, round(ebsched.yearly_cost(plan).total), report])


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except ebsched.InputError as error:
        sys.exit(str(error))
