"""Print the oldest version that pyproject.toml allows of each dependency, for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in [
    *project["dependencies"],
    *extras["hdf5"],
    *extras["parquet"],
    *extras["sklearn"],
]:
    name, version = re.match(r"([\w-]+)[>=]=([\d.]+)", requirement).groups()
    print(f"{name}=={version}")
