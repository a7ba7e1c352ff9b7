"""Print the instrument's records in columns, with each change of status between them."""

from ctdo import quality
from ctdo_tools.common import dates
from ctdo_tools.common.console import printable
from ctdo_tools.data.logs import sentences
from ctdo_tools.device.live.counts import Counts
from ctdo_tools.device.live.state import named_extras

_COLUMNS = (
    ("pressure", "dbar"),
    ("temperature", "°C"),
    ("conductivity", "mS/cm"),
    ("salinity", "salinity"),
    ("sigma_t", "sigma-t"),
    ("o2_umol_kg", "µmol/kg"),
    ("o2_sat_pct", "O2 sat %"),
)
_ROWS_PER_HEADING = 25


class Readout:
    """The plain view, which prints as it is fed."""

    def __init__(self) -> None:
        self.counts = Counts()
        self._header: sentences.Header | None = None
        self._statuses: dict[str, str] = {}
        self._time: sentences.Utc | None = None
        self._extras: sentences.Extras | None = None

    def show(self, line: str) -> None:
        """Print what is new in one line from the board."""
        try:
            found = sentences.parse(line)
        except sentences.Damaged as error:
            self.counts.damaged += 1
            print(f"! {error}", flush=True)
            return
        if isinstance(found, sentences.Record):
            self._sample(found)
        elif isinstance(found, sentences.Status):
            if self._statuses.get(found.source, "ok") != found.text:
                print(printable(f"! {found}"), flush=True)
            self._statuses[found.source] = found.text
        elif isinstance(found, sentences.Utc):
            self._date(found)
        elif isinstance(found, sentences.Extras):
            self._extras = found
        elif isinstance(found, sentences.Reply):
            print(printable(f"  {found.command}: {found.text}"), flush=True)
        elif found is None:
            if line.strip() and sentences.START not in line:
                print(f"  {printable(line.strip())}", flush=True)
        elif isinstance(found, sentences.Header) and found != self._header:
            self._header, self._time = found, None
            facts = (found.settings.get(key) for key in ("name", "ctdo", "kernel", "drivers"))
            text = "{} (ctdo {}, kernel {}): {}".format(*facts)
            print(printable(text.replace("'", "")), flush=True)
            if reset := found.settings.get("reset"):
                print(printable(f"  cause of the last reset: {reset}"), flush=True)

    def _date(self, time: sentences.Utc) -> None:
        """Print the date if it has changed. The board repeats it each minute."""
        before, self._time = self._time, time
        if time.unix_s is None:
            if not before or (before.unix_s, before.text) != (None, time.text):
                print(printable(f"! no date: {time.text}"), flush=True)
        elif not before or before.unix_s is None or (time.text == "set" and time != before):
            date = f"{dates.iso(1000 * time.unix_s)} at {time.time_ms / 1000:.2f} s"
            verb = "was set to" if time.text == "set" else "said"
            print(f"  the clock {verb} {date}", flush=True)

    def _extras_at(self, time_ms: float) -> list[str]:
        if not self._extras or self._extras.time_ms != time_ms:
            return []
        pairs = named_extras(self._header, self._extras.cells)
        return [printable(f"{name}={cell or '-'}") for name, cell in pairs]

    def _sample(self, sample: sentences.Record) -> None:
        restarted, lost = self.counts.add(sample.sequence)
        if restarted:
            print("! the instrument has restarted")
        elif lost:
            print(f"! gap of {lost}")
        if self.counts.records % _ROWS_PER_HEADING == 1:
            print(f"{'time, s':>10}" + "".join(f"{name:>10}" for _, name in _COLUMNS), " flags")
        cells = dict(zip(sentences.FIELDS, sample.cells, strict=True))
        row = "".join(f"{cells[field] or '-':>10}" for field, _ in _COLUMNS)
        reasons = " ".join(quality.reasons(int(sample.values["flags"])))
        words = "  ".join(filter(None, [reasons, *self._extras_at(sample.time_ms)]))
        print(f"{sample.time_ms / 1000:10.2f}{row}  {words}".rstrip(), flush=True)
