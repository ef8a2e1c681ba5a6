"""Files that sit at the top of the repository, and inside the package once it is installed."""

from pathlib import Path


def shipped(name: str) -> Path:
    """The path of `datasets` or `experiments.db.schema`."""
    package = Path(__file__).parent
    return package / name if (package / name).exists() else package.parent / name
