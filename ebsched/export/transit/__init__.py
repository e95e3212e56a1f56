"""Exports for the next system along, which refer to the source feed: GTFS with blocks, and TODS."""
