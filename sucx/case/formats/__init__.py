"""Cases from the formats of other tools. `docs/importing.md` says how each is read."""

from sucx.case.formats.conversion import Conversion, convert, history_beside, import_case

__all__ = ["Conversion", "convert", "history_beside", "import_case"]
