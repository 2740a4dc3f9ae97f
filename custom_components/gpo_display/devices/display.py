"""One display as Home Assistant knows it: its subentry, its device and its sources' names."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Final, Protocol, override

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import Context, HomeAssistant

from ..const import (
    CONF_ADDED_SOURCES,
    CONF_FAMILY,
    CONF_HIDDEN_SOURCES,
    CONF_SET_ID,
    CONF_SOURCE_NAMES,
    SUBENTRY_DISPLAY,
)
from ..sicp.display import Display, Ending, Receipts, Values
from ..sicp.line import Line, Listeners
from ..sicp.protocol import (
    AUTO,
    FAMILIES,
    BadValueError,
    Command,
    Family,
    Frame,
    Kind,
    Request,
    fold,
    not_a_choice,
)
from ..sicp.protocol import commands as c
from ..sicp.tasks import CheckReport
from ..texts import text
from .deeds import CALLER, Act, report_deed
from .names import line_label, line_name
from .subentry import SubentryDevice

_WORKED: Final = (Ending.TAKEN, Ending.PENDING)


class CallObserver(Protocol):
    """Sees each call that Home Assistant makes to a display, before and after it."""

    def before_call(self, values: Values) -> None:
        """Raise BadValueError to refuse the call."""

    def after_call(self, changed: Values) -> None:
        """Take the values that the display has taken, or that have become pending."""


class _ObservedDisplay(Display):
    """The library's display, whose plan can refuse a call, and takes it into account afterwards."""

    def __init__(self, device: DisplayDevice, line: Line, set_id: int, family: Family) -> None:
        self._device = device
        self._calls = 0
        super().__init__(line, set_id, family)

    @property
    @override
    def is_busy(self) -> bool:
        # Until the plan has heard of a change, it would take that for one to put back.
        return bool(self._calls) or super().is_busy

    @override
    def check(self, values: Mapping[Command[Any], object]) -> Values:
        checked = super().check(values)
        if self._device.observer:
            self._device.observer.before_call(checked)
        return checked

    @override
    async def attempt(
        self,
        values: Mapping[Command[Any], object],
        *,
        keep: bool = False,
        as_group: bool = False,
        background: bool = False,
    ) -> Receipts:
        if background:
            return await super().attempt(values, keep=keep, as_group=as_group, background=True)
        checked = self.check(values)
        with self._observed() as changed:
            receipts = await super().attempt(checked, keep=keep, as_group=as_group)
            changed |= {row: checked[row] for row in receipts if receipts[row].ending in _WORKED}
        return receipts

    @override
    async def send(self, request: Request) -> Frame:
        frame, rows = request.frame, self.family.commands.values()
        written = [row for row in rows if frame.kind is Kind.WRITE and row.write == frame.code]
        if self._device.observer:
            self._device.observer.before_call({row: row.reading(frame.payload) for row in written})
        with self._observed() as changed:
            reply = await super().send(request)
            changed |= {
                r: value for r in written if (value := r.reading(reply.payload)) is not None
            }
        return reply

    @contextmanager
    def _observed(self) -> Iterator[Values]:
        changed: Values = {}
        before = {c.POWER.key: self.value(c.POWER), c.SOURCE.key: self.value(c.SOURCE)}
        self._calls += 1
        try:
            with self._device.caused_by(CALLER.get()):
                yield changed
        finally:
            self._calls -= 1
            for row, value in changed.items():
                was_lit = (before.get(row.key), value) == (c.POWER_SAVING, c.ON)
                if before.get(row.key) != value and not was_lit:
                    self._device.report_change(row.key, value, CALLER.get())
            if self._device.observer:
                self._device.observer.after_call(changed)


class DisplayDevice(SubentryDevice):
    """One display in Home Assistant: the library's `Display`, with its subentry and device."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        subentry: ConfigSubentry,
        line_device_id: str,
        line: Line,
    ) -> None:
        super().__init__(hass, entry, subentry, line_device_id)
        data = subentry.data
        self.observer: CallObserver | None = None
        self.display: Display = _ObservedDisplay(
            self, line, data[CONF_SET_ID], FAMILIES[data[CONF_FAMILY]]
        )
        self.on_remove.append(self.display.on_status.add(self._on_status))
        self.entity_keys: dict[str, tuple[str, ...]] = {}
        """By platform, the entities that it has been given."""
        self.on_reshape = Listeners()
        """Called when its entities, or their options, may have to change."""
        self.cause: Context | None = None
        """What the logbook gives as the cause of a change, while a write is under way."""
        self.is_overridden = False
        """Whether someone has set something that holds against its opening hours."""
        self.is_in_check = False
        """While it is, it raises no problem, and nothing writes to it unasked."""
        self.last_check: CheckReport | None = None
        self.borrowed: Collection[str] = ()
        """The settings that its plan has replaced for a while, and will put back."""
        self.out_of_service_since: str | None = None
        self.service_note: str | None = None
        self._followed: Mapping[str, Any] = {}
        self._followed_title = ""
        self._answered = 0
        self.follow_subentry()

    @property
    def is_out_of_service(self) -> bool:
        """Whether we leave it alone, raise no problem for it and count no downtime."""
        return self.out_of_service_since is not None

    @contextmanager
    def caused_by(self, context: Context | None) -> Iterator[None]:
        """Have its entities' changes of state carry this context meanwhile."""
        self.cause = context
        try:
            yield
        finally:
            self.cause = None if self.cause is context else self.cause

    def report_change(self, key: str, value: object, context: Context | None) -> None:
        """Tell the history of a change, if it is one of power or source."""
        if key == c.POWER.key and not self.is_in_check:
            report_deed(self, Act.OFF if value == c.OFF else Act.ON, context)
        elif key == c.SOURCE.key and not self.is_in_check:
            report_deed(self, Act.SOURCE, context, self.source_label(str(value)))

    def show_out_of_service(self, since: str | None, note: str | None) -> None:
        """Take since when and why it is out of service, and tell whoever shows that."""
        if (since, note) != (self.out_of_service_since, self.service_note):
            self.out_of_service_since, self.service_note = since, note
            self.on_new_status.notify()

    def show_borrowed(self, keys: Collection[str]) -> None:
        """Take a new `borrowed`, and tell whoever compares settings with the saved copy."""
        if {*keys} != {*self.borrowed}:
            self.borrowed = tuple(keys)
            self.display.readings.on_memory.notify()

    def keep_pending(self, values: Values) -> None:
        """Have values written once the display is back and on, as if it were in standby."""
        for row, value in self.display.check(values).items():
            self.display.readings.set_pending(row, value)
        if self.observer:
            self.observer.after_call(values)

    @property
    def line_label(self) -> str:
        """What a message calls its line."""
        return line_label(self.hass, self.entry)

    def neighbour_name(self, set_id: int) -> str:
        """Return the name of another display of the line."""
        displays = self.entry.get_subentries_of_type(SUBENTRY_DISPLAY)
        return next((d.title for d in displays if d.data[CONF_SET_ID] == set_id), str(set_id))

    def follow_subentry(self) -> bool:
        """Take over what the subentry says, and return whether the display must be read anew."""
        data, display = self.subentry.data, self.display
        changed = self._followed != data
        if changed:
            display.set_id = data[CONF_SET_ID]
            display.abilities.added_sources = tuple(data.get(CONF_ADDED_SOURCES, ()))
            display.family = FAMILIES[data[CONF_FAMILY]]
            self._followed = data
        if changed or self._followed_title != self.name:
            self._followed_title = self.name
            place = text(
                "common.place",
                set_id=display.set_id,
                address=line_name(self.hass, display.line.target),
            )
            self._register(None if display.family is AUTO else display.family.label, place)
            self.on_reshape.notify()
        return changed

    def _on_status(self) -> None:
        display, data = self.display, self.subentry.data
        if data == self._followed and data[CONF_FAMILY] != display.family.key:
            self._update_subentry(data={**data, CONF_FAMILY: display.family.key})
        elif len(display.abilities.answered) != self._answered:
            self._answered = len(display.abilities.answered)
            self.on_reshape.notify()

    def source_label(self, source: str) -> str:
        """Return the user's name for a source, or else its standard value."""
        names: dict[str, str] = self.subentry.data.get(CONF_SOURCE_NAMES, {})
        return names.get(source, source)

    @property
    def current_source(self) -> str | None:
        """The label of the source on screen."""
        source = self.display.value(c.SOURCE)
        return source and self.source_label(source)

    @property
    def source_labels(self) -> list[str]:
        """The sources to offer. A hidden one that is showing goes last, as HomeKit numbers them."""
        hidden = self.subentry.data.get(CONF_HIDDEN_SOURCES, ())
        offered = [source for source in self.display.sources if source not in hidden]
        sources = dict.fromkeys([*offered, self.display.value(c.SOURCE)])
        return [self.source_label(source) for source in sources if source]

    @property
    def _known_sources(self) -> list[str]:
        sources = (*self.display.sources, self.display.value(c.SOURCE))
        return [source for source in dict.fromkeys(sources) if source]

    def find_source(self, given: str) -> str:
        """Return the source meant by a name, a standard value or a code."""
        known, name = self._known_sources, fold(given)
        for source in known:
            if fold(self.source_label(source)) == name:
                return source
        with suppress(BadValueError):
            if (source := c.SOURCE.parse(given)) in known:
                return source
        raise not_a_choice(c.SOURCE.key, given, self.source_labels)
