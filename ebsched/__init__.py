"""How many buses, chargers and drivers a bus line needs if it goes electric, and why."""
