"""One cast written in a random layout, which may have a fault. Its salinity is gsw's."""

import gsw

PRESSURES = (1.024, 12.114, 53.029, 104.017, 505.066, 1006.2)
TEMPERATURES = (18.496, 17.307, 13.266, 11.243, 8.233, 4.1)
CONDUCTIVITIES = (45.342, 44.378, 41.374, 39.388, 36.394, 33.1)
SALINITIES = [float(s) for s in gsw.SP_from_C(CONDUCTIVITIES, TEMPERATURES, PRESSURES)]
ROWS = range(len(PRESSURES))

_SPECIFIC = [c / (1 + 0.02 * (t - 25)) for c, t in zip(CONDUCTIVITIES, TEMPERATURES, strict=True)]
_CONDUCTIVITY_UNITS = (
    *(("mS/cm", 1), ("S/m", 0.1), ("µS/cm", 1000), ("mS cm-1", 1), ("mmho/cm", 1)),
    ("microsiemens per centimeter", 1000),
)
# Names, units, and a range in which each could pass for one of the inputs.
_OTHERS = (
    ("Sound Speed", "m/s", 1500),
    ("SOUND VELOCITY", "M/SEC", 1500),
    ("Battery", "volts", 12),
    ("Battery Voltage", "V", 12),
    ("pH", "units", 8),
    ("Depth", "m", 30),
    ("Air Temp", "deg C", 20),
    ("Optode Temperature", "°C", 15),
    ("Chlorophyll a", "ug/l", 3),
    ("Turbidity", "NTU", 35),
    ("DO", "% Sat", 90),
    ("Scan", "", 40),
    ("Baro", "mmHg", 760),
)
_TITLES = (
    "Conductivity, Temperature, Pressure",
    "Pressure units: dBar",
    "Site :\tExample Bay",
    "SensorName=CT.X C SN 000001 01/01/20 T SN 000001 01/01/20",
    "Range 0 90",
    "Station 5, 12 May",
    "# temperature and pressure were calibrated in 2020",
    "Sample Rate :\t8.0",
    "[data]",
    "",
)
_ENDS = ("END_DATA", "*END*", "Logging stopped at 101500", "")
_DATES = ("2020-06-01", "01/06/2020", "01-Jun-2020", "01 Jun 2020")
FAULTS = ("a name is missing", "a column is missing", "a unit is missing", "the order changes")


def _numbers(values, gain=1, offset=0):
    return [f"{value * gain + offset:.{2 if gain > 100 else 5}f}" for value in values]


def _columns(rng):
    """Name, unit and cells of each, and the options that the layout needs."""
    unit, gain = rng.choice(_CONDUCTIVITY_UNITS)
    conductivity = rng.choice(("Cond", "Conductivity", "CONDUCTIVITY", "Actual Conductivity"))
    specific = rng.choice(("SpCond", "Specific Conductance", "SPC", "Sp Cond", "Cond at 25C"))
    columns, options = [(conductivity, unit, _numbers(CONDUCTIVITIES, gain))], []
    if rng.random() < 0.3:
        columns.append((specific, unit, _numbers(_SPECIFIC, gain)))
        if rng.random() < 0.5:
            columns, options = columns[1:], ["--specific", "0.02"] * (rng.random() < 0.7)
    unit, gain, offset = rng.choice(
        [(unit, 1, 0) for unit in ("C", "°C", "deg C", "degC", "Celsius", "ITS-90")]
        + [("deg F", 1.8, 32), ("IPTS-68", 1.00024, 0)]
    )
    name = rng.choice(("Temp", "Temperature", "Water Temp", "CTDTMP", "TEMPERATURE"))
    columns.append((name, unit, _numbers(TEMPERATURES, gain, offset)))
    name, unit, gain, offset = rng.choice(
        [(name, "dbar", 1, 0) for name in ("Pres", "Pressure", "Sea Pressure", "CTDPRS")]
        + [("Abs Pres", "bar", 0.1, 1.01325), ("Pressure", "Decibar", 1, 0)]
    )
    columns.append((name, unit, _numbers(PRESSURES, gain, offset)))
    if rng.random() < 0.3:
        columns.append((rng.choice(("Sal", "Calc. Salinity")), "PSU", _numbers(SALINITIES)))
    for name, unit, size in rng.sample(_OTHERS, rng.randrange(5)):
        columns.append((name, unit, [f"{size * rng.uniform(0.9, 1.1):.2f}" for _ in ROWS]))
    rng.shuffle(columns)
    return columns, options


def _label(rng, style, name, unit, serial):
    label = {"()": f"{name} ({unit})", "[]": f"{name}[{unit}]"}.get(style, name + style + unit)
    return (label if unit and style != "row" else name) + serial


def _line(cells, separator, widths):
    if separator == "right":
        return "".join(map(str.rjust, cells, widths))
    if separator == "left":
        return "".join(map(str.ljust, cells, widths)).rstrip()
    return separator.join(
        f'"{cell}"'
        if separator.strip() in ",;" and separator.strip() and separator.strip() in cell
        else cell
        for cell in cells
    )


def _time(rng, separator, names, units, rows):
    date, kind = rng.choice(_DATES), rng.randrange(4)
    times = [f"10:00:0{at}" for at in ROWS]
    if kind == 1:
        names[:0], units[:0] = ["Date", "Time"], ["dd/mm/yyyy", "hh:mm:ss"]
    elif kind:
        names[:0], units[:0] = [rng.choice(("Date & Time", "Date / Time", "DateTime"))], ["UTC"]
    for row, time in zip(rows, times, strict=True):
        two_cells = kind == 1 or (kind == 2 and separator not in ("right", "left"))
        row[:0] = [date, time] if two_cells else [f"{date} {time}"] * bool(kind)


def written(rng, fault=None):
    """The file's text, and the options to replay it with."""
    columns, options = _columns(rng)
    separator = rng.choice((",", ", ", ";", "\t", "|", " ", "  ", "right", "left"))
    style = rng.choice(("()", "[]", " ", ";", "_", "row", "row"))
    serial = rng.choice(("", "", "", " (625431)", "-19A100254")) * (style != "row")
    names = [_label(rng, style, name, unit, serial) for name, unit, _ in columns]
    units = [unit or "n" for _, unit, _ in columns]
    rows = [list(row) for row in zip(*(cells for *_, cells in columns), strict=True)]
    if separator in (";", "\t") and rng.random() < 0.4:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    at = rng.randrange(len(names))
    if fault == "a name is missing":
        del names[at], units[at]
    elif fault == "a unit is missing":
        del units[at]
    elif fault == "a column is missing":
        rows = [row[:at] + row[at + 1 :] for row in rows]
    if fault == "the order changes":
        order = rng.sample(range(len(names)), len(names))
        second = [[cells[at] for at in order] for cells in (names, units, *rows)]
        _time(rng, separator, second[0], second[1], second[2:])
    _time(rng, separator, names, units, rows)
    table = [names, *[units] * (style == "row"), *rows]
    count, heading = max(map(len, table)), len(table) - len(rows)
    if fault == "the order changes":
        table[heading + 3 :] = [second[0], *[second[1]] * (style == "row"), *second[5:]]
    elif rng.random() < 0.15:
        table[heading + 3 : heading + 3] = table[:heading]
    widths = [
        2 + max(len(row[at]) for row in table if at < len(row))
        for at in range(count + 2)
        if any(at < len(row) for row in table)
    ]
    lines = [_line(cells, separator, widths) for cells in table]
    if separator in (",", ";", "\t") and rng.random() < 0.2:
        lines = [line + separator for line in lines]
    prefix = rng.choice(("", "", "", "# ", "%", "// ", "columns="))
    if prefix and separator not in ("right", "left"):
        lines[:heading] = [
            prefix + lines[0],
            *[prefix.replace("columns", "units") + lines[1]] * (heading - 1),
        ]
    if rng.random() < 0.15 and separator in (",", ";", "\t") and len(rows[0]) > len(columns):
        lines.append(
            _line(
                ["Mean", *[""] * (len(rows[0]) - len(columns) - 1), *rows[2][-len(columns) :]],
                separator,
                widths,
            )
        )
    lines = [*rng.sample(_TITLES, rng.randrange(4)), *lines, rng.choice(_ENDS), ""]
    return "\n".join(lines), options
