"""GTFS feeds and trip tables, read into a Timetable."""
