"""`sucx prices`."""

from typing import Any

import sucx
from sucx_cli.analysing import analyse_and_tell, schedule_command, tables_option
from sucx_cli.parameters import id_or_name


@schedule_command("prices", "price")
@tables_option("Write all prices and each unit's revenue to this folder.")
def command(schedule: str, as_json: bool, **keywords: Any) -> None:
    """Price buses, limits and reserves, with a schedule's commitment fixed.

    SCHEDULE is a run's id or label, or a schedule.csv (or its folder) together with --on.
    """
    source = id_or_name(schedule)
    analyse_and_tell(lambda stop: sucx.prices(source, stop=stop, **keywords), as_json)
