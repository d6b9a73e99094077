"""Floors under the figures of docs/benchmarks.md, on a few people so that they stay quick."""

import importlib
from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("task", "floors"),
    [
        ("laval1", {"accuracy": 94}),
        ("shift", {"accuracy": 90}),
        ("events", {"clean": 90, "held": 95, "released": 95}),
        ("noisy", {"clean": 80}),
        ("flipped", {"clean": 78}),
        ("touchup", {"clean": 88}),
        ("unknown", {"rejected": 40}),
        ("motions", {"clean": 95}),
        ("brief", {"clean": 93}),
        ("brief-day2", {"clean": 88}),
        ("brief-stranger", {"clean": 84}),
    ],
)
def test_accuracy(task, floors, data, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    tasks, shipped = map(importlib.import_module, ("scoring.tasks", "scoring.shipped"))
    entry = tasks.TASKS[task]
    rows = [
        entry.run(person, tasks.Setup(shipped=shipped.as_installed)) for person in sorted(data.glob(entry.people))[:3]
    ]
    for name, floor in floors.items():
        assert np.mean([row[name] for row in rows]) >= floor, name
