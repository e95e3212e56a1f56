"""Plans written as files for people and other systems."""
