"""Install the oldest release that `setup.cfg` allows of each dependency, for `tox -e floors`.

Further packages are given as arguments. pip fails unless all of them go together.
"""

import configparser
import subprocess
import sys
from pathlib import Path


def floors(with_extras):
    setup = configparser.ConfigParser()
    setup.read(Path(__file__).parent.parent / "setup.cfg", encoding="utf-8")
    extras = setup["options.extras_require"] if with_extras else {}
    lists = [setup["options"]["install_requires"], *(extras[x] for x in extras if x != "test")]
    needs = [line for text in lists for line in text.splitlines() if line]
    if loose := [need for need in needs if ">=" not in need]:
        sys.exit(f"These have no floor: {', '.join(loose)}")
    return [need.replace(">=", "==") for need in needs]


if __name__ == "__main__":
    others = [word for word in sys.argv[1:] if word != "--no-extras"]
    needs = floors(with_extras=others == sys.argv[1:])
    sys.exit(subprocess.call([sys.executable, "-m", "pip", "install", "-q", *needs, *others]))
