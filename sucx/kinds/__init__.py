"""The kinds of equipment and of rule. Each is declared once, and all else walks over them."""

from sucx.kinds.declaration import Declaration
from sucx.kinds.limits import Limits
from sucx.kinds.links import Links
from sucx.kinds.offers import FlexibleLoads, Renewables
from sucx.kinds.products import ReserveProducts
from sucx.kinds.storage import Storage

_EQUIPMENT = Renewables(), FlexibleLoads(), Storage(), Links()
LIMITS = Limits(*_EQUIPMENT)
# A kind may use the quantities of those before it.
BUILT_IN: tuple[Declaration, ...] = (*_EQUIPMENT, ReserveProducts(), LIMITS)
