"""Print pip constraints that hold what users install to the lowest versions that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["lsl"] + extras["keys"] + extras["midi"]:
    print(re.sub(">=", "==", requirement, count=1))
