"""What the entities of opening hours and takeovers share."""

from typing import override

from homeassistant.helpers.entity import EntityDescription

from ..keepers.owners import AnyOwner, Coverage
from .base import GpoEntity


class OwnerEntity[OwnerT: AnyOwner](GpoEntity):
    """An entity on the device of one set of opening hours, or of one takeover."""

    owner_class: type[OwnerT]

    def __init__(self, owner: OwnerT, description: EntityDescription) -> None:
        super().__init__(owner.entry.entry_id, description)
        self.owner = owner

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(Coverage.of(self.hass).on_change.add(self.refresh))
