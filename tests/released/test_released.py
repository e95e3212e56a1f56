"""Files as releases saved them. Never regenerate one: add a file for each new version."""

import json
import tomllib
from pathlib import Path

import pytest

import ebsched

FOLDER = Path(__file__).parent


def lost(saved, again, path=""):
    """What the released file holds that a copy saved today does not."""
    if isinstance(saved, dict) and isinstance(again, dict):
        keys = saved.keys() - ({"version"} if path in ("", "/scenario") else set())
        return [fault for key in keys for fault in lost(saved[key], again.get(key, "absent"), f"{path}/{key}")]
    if isinstance(saved, list) and isinstance(again, list) and len(saved) == len(again):
        return [fault for at, item in enumerate(saved) for fault in lost(item, again[at], f"{path}/{at}")]
    return [] if saved == again else [path]


@pytest.mark.parametrize(
    ("pattern", "load", "save", "parse"),
    [
        ("scenario-*.toml", ebsched.load_scenario, ebsched.save_scenario, tomllib.loads),
        ("plan-*.json", ebsched.load_plan, ebsched.save_plan, json.loads),
    ],
    ids=["scenario", "plan"],
)
def test_every_released_file_opens_whole(pattern, load, save, parse, tmp_path):
    files = sorted(FOLDER.glob(pattern))
    assert files
    for file in files:
        save(load(file), tmp_path / file.name)
        saved, again = (parse(path.read_text(encoding="utf-8")) for path in (file, tmp_path / file.name))
        assert lost(saved, again) == []
        assert (FOLDER / pattern.replace("*", str(again["version"]))).exists(), "today's version needs a file too"
