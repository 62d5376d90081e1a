"""A small experiment's file, for tests to vary."""

import yaml

from tests.support import PROBLEMS


def configure(folder, **changes):
    config = {
        "problems": [str(PROBLEMS / "kope")],
        "seeds": 2,
        "generations": 2,
        "moves": 1000,
        "max_plans": 30,
    }
    (folder / "grid.yaml").write_text(yaml.safe_dump(config | changes, sort_keys=False))
    return folder / "grid.yaml"
