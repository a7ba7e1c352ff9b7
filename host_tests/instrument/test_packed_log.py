"""The packed log: nothing is lost, a year fits, and damage is contained. All data is simulated."""

import ast
import itertools
import json
import math
import random
import subprocess
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctdo import compute
from ctdo.instrument import record
from ctdo.instrument._packed import MARKER, Packer
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.reading.packed import Reader
from ctdo_tools.targets.simulation.physics import Foil, aanderaa_factor
from helpers import waters
from helpers.support import ROOT

SAMPLE = ROOT / "host_tests/data/released/packed1/00001.pak"
TEXT = SAMPLE.with_suffix(".txt").read_bytes()
HEADER = TEXT.splitlines(keepends=True)[0]
YEAR, FREE_BYTES = 35040, 930_000  # what a Pico's disk has free
INTERVAL_MS = 900_000
# For each: the tide, and the size of the eddies in salinity, °C, dbar and percent saturation.
SEAS = {
    "shelf": (waters.tides(0.5, 0.3), (0.01, 0.02, 0.03, 0.2)),
    "estuary": (waters.tides(), (0.1, 0.05, 0.03, 0.5)),
}


def mooring(sea, count, first=0):
    """The writes of an SBE 37, an Aanderaa, a clock and a battery, one for each 15 minutes."""
    (tide, sizes), chance, eddies = SEAS[sea], random.Random(1), [0.0] * 4
    for number in range(first, first + count):
        now = number * INTERVAL_MS
        eddies = [0.8 * x + chance.gauss(0, size) for x, size in zip(eddies, sizes, strict=True)]
        seasons = (0, 5 * math.sin(number * 2 * math.pi / YEAR), 0, 0)
        truth = [sum(parts) for parts in zip(tide(now), eddies, seasons, strict=True)]
        c, t, p, o2 = water = waters.sensed(lambda _, truth=truth: truth)(now)
        raw, foil_t, phase = Foil(lambda _, now=water: now, aanderaa_factor, 0, 0).read(now)
        noisy = ((c, 3e-4), (t, 2e-4), (p, 0.005), (raw, 0.1), (foil_t, 0.003), (phase, 0.005))
        inputs = [chance.gauss(*each) for each in noisy]
        inputs[0] = round(inputs[0], 4)  # an SBE 37 gives S/m with five decimals
        results = compute(*inputs[:3], o2 * inputs[3] / raw)
        volts = chance.gauss(12.6 - number / 20000, 0.01)
        lines = [
            record.sentence(b"X", [b"%d" % now, b"%.3f" % volts]),
            record.sample(number, now, [*inputs, chance.randrange(200) * 10], results),
        ]
        if number % 4 == 0:
            times = (now + chance.randrange(1000), 1_800_000_000 + now // 1000)
            lines.insert(0, record.sentence(b"T", [b"%d" % each for each in times] + [b"ok"]))
            for name, good in (("SBE37", number), ("Aanderaa", 3 * number + chance.randrange(2))):
                lines.append(record.status(now, name, record.counts(good), "ok"))
        yield lines


def packed(writes, header=HEADER):
    """What goes to the disk: the start, and then a piece for each write."""
    packer = Packer(header)
    return [packer.begin(), *map(packer.pack, writes)]


def reader(data, piece_bytes=16384):
    pieces = (data[at : at + piece_bytes] for at in range(0, len(data), piece_bytes))
    return Reader("the log", pieces)


def unpacked(data, piece_bytes=16384):
    return b"".join(reader(data, piece_bytes))


def text_of(writes):
    return HEADER + b"".join(itertools.chain(*writes))


@pytest.fixture(scope="module")
def writes():
    return list(mooring("estuary", 260))


@pytest.fixture(scope="module")
def blocks(writes):
    """Each block after the header's, as its bytes and its writes."""
    found = []
    for piece, write in zip(packed(writes)[1:], writes, strict=True):
        if piece.startswith(MARKER):
            found.append([b"", []])
        found[-1][0] += piece
        found[-1][1].append(write)
    return found


ODD = [b"", b"-0.000", b"-0", b"007", b"1.", b".5", b"-", b"--1", b".-1", b"1e5", b"+1", b" 1"]
ODD += [b"1_0", b"1.2.3", b"0.0000000001", b"9" * 18, b"-" + b"9" * 18, b"9" * 19, b"7", b'"\\']
FIELDS = st.one_of(
    st.sampled_from(ODD),
    st.integers().map(b"%d".__mod__),
    st.floats(-50, 50).map(b"%.3f".__mod__),
    st.binary(max_size=5),
)
LINES = st.one_of(
    st.builds(record.sentence, st.sampled_from([b"O", b"7", b""]), st.lists(FIELDS, max_size=4)),
    st.sampled_from([HEADER, MARKER + b"\1\1", MARKER + b"\2\2", b"$PCTD", b"$PCTDO,1,2*00\r\n"]),
    st.binary(max_size=20),
)


@given(st.lists(st.lists(LINES, max_size=8), max_size=8))
def test_any_lines_come_back_exactly(writes):
    assert unpacked(b"".join(packed(writes))) == text_of(writes)


def odd_writes():
    pairs = itertools.product(ODD, repeat=2)
    return [[record.sentence(b"Z", [field]) for field in pair] for pair in pairs]


def test_every_odd_field_after_every_other():
    assert unpacked(b"".join(packed(odd_writes()))) == text_of(odd_writes())


def test_a_marker_inside_a_line_is_only_data():
    start = int.from_bytes(MARKER + b"\2\2")
    writes = [[(start << shift).to_bytes(8)] for shift in (0, *range(8))]
    data = b"".join(packed(writes))
    assert MARKER + b"\2\2" in data
    assert unpacked(data) == text_of(writes)


def test_a_small_state_carries_the_file_across_reboots():
    packer, writes = Packer(HEADER), list(mooring("estuary", 200, first=YEAR))
    pieces = [packer.begin()]
    for write in writes:
        state = json.dumps(packer.state())
        assert len(state) < 520
        packer = Packer(HEADER, json.loads(state))
        pieces.append(packer.pack(write))
    assert pieces == packed(writes)


def test_with_no_state_it_adds_a_block(writes, capsys):
    data = b"".join(packed(writes[:5])) + Packer(HEADER).pack(writes[5])
    assert unpacked(data) == text_of(writes[:6])
    assert not capsys.readouterr().err


def test_a_copy_of_the_header_is_not_given_while_the_first_is_valid(writes):
    data = packed([])[0] + Packer(b"as after another boot\n").pack(writes[0])
    assert unpacked(data) == text_of(writes[:1])


def test_a_stale_state_gives_no_wrong_line(writes):
    packer = Packer(HEADER)
    data = packer.begin() + b"".join(map(packer.pack, writes[:9]))
    stale = Packer(HEADER, packer.state())
    data += packer.pack(writes[9]) + b"".join(map(stale.pack, writes[10:20]))
    assert unpacked(data) == text_of(writes[:9])


@pytest.mark.parametrize("name", ["float32", "m0"])
def test_a_board_gives_the_same_bytes(on, writes, name):
    writes = [*writes[:30], *mooring("shelf", 9, first=YEAR), *odd_writes()[::7], [b"\xff\0"]]
    writes += [[record.sentence(b"Z", [sign + b"9" * 18])] for sign in (b"", b"-", b"", b"")]
    target = on(name)
    target.run(
        f"import json\nfrom ctdo.instrument._packed import Packer\nheader = {HEADER!r}\n"
        "packer = Packer(header)\npacker.begin()"
    )
    loop = " packer = Packer(header, json.loads(json.dumps(packer.state())))\n"
    loop += " print(packer.pack(write))"
    pieces = []
    for at in range(0, len(writes), 20):
        pieces += target.run(f"for write in {writes[at : at + 20]!r}:\n{loop}").splitlines()
    assert [ast.literal_eval(piece) for piece in pieces] == packed(writes)[1:]


@pytest.mark.parametrize("sea, most_bytes", [("shelf", 24), ("estuary", FREE_BYTES / YEAR)])
def test_a_year_fits(sea, most_bytes):
    """From the middle of a year, less the header's first three copies, which come only once."""
    writes = list(mooring(sea, 2000, first=YEAR // 2))
    data = b"".join(packed(writes))
    assert (len(data) - 3 * len(HEADER)) / len(writes) + 0.25 < most_bytes  # 0.25 for the rest
    assert unpacked(data) == text_of(writes)


def damaged(data, at, chance):
    middle = chance.choice(
        [b"", bytes([data[at] ^ chance.randrange(1, 256)]), chance.randbytes(1) + data[at:][:1]]
    )
    return data[:at] + middle + data[at + 1 :]


def test_a_bad_byte_costs_only_its_block_and_is_counted(blocks, capsys):
    chance, start = random.Random(1), packed([])[0]
    (before, early), (block, own), (after, late) = blocks[:3]
    places = [*range(8), *range(len(block) - 4, len(block))] * 5
    for at in places + chance.sample(range(len(block)), 150):
        found = reader(start + before + damaged(block, at, chance) + after)
        text = b"".join(found)
        kept = text.count(b"$PCTDO") - len(early + late)
        assert text == text_of(early + own[:kept] + late)
        assert kept >= 0
        assert (found.damaged, found.lost) == (1, len(own) - kept)
        assert f": {found.lost} records lost after number" in capsys.readouterr().err


def test_a_lost_header_is_given_once_from_a_copy(writes, tmp_path):
    data, chance, path = b"".join(packed(writes)), random.Random(2), tmp_path / "00001.pak"
    for at in (*range(7), 400):
        path.write_bytes(damaged(data, at, chance))
        with InputFile(str(path), Messages()) as lines:
            assert [line for _, line in lines] == text_of(writes).decode().splitlines()
        assert "the records resume at number 0" in lines.messages.pending[0]
    path.write_bytes(bytes(4096) + data[4096:])  # a whole page of flash
    with InputFile(str(path), Messages()) as lines:
        text = "".join(f"{line}\r\n" for _, line in lines).encode()
    early, late = text.split(HEADER)
    assert early
    assert text_of(writes).endswith(early + late)


def test_a_file_cut_short_loses_only_its_last_write(writes, capsys):
    pieces = packed(writes[:60])
    starts = [index for index, piece in enumerate(pieces) if piece.startswith(MARKER)]
    for count in (1, 2, 5, starts[2]):
        whole = b"".join(pieces[:count])
        tails = [pieces[count][:length] for length in range(1, len(pieces[count]))]
        for tail in [*tails[:40], *tails[-40:], bytes(512), b"\xff" * 512]:
            assert unpacked(whole + tail) == text_of(writes[: count - 1])
            assert f"in its last {len(tail)} bytes" in capsys.readouterr().err


def test_fuzzed_files_give_only_true_lines(writes):
    chance, data = random.Random(3), b"".join(packed(writes[:100]))
    true = set(text_of(writes).splitlines())
    for _ in range(300):
        mangled = bytearray(data)
        for _ in range(chance.randrange(1, 6)):
            at, count = chance.randrange(len(data)), chance.choice([1, 2, 9, 100, 3000])
            junk = [chance.randbytes(count), bytes(count), b"\xff" * count, b"", data[-count:]]
            junk.append(MARKER + b"\1\1" + chance.randbytes(count))
            mangled[at : at + chance.choice([0, count])] = chance.choice(junk)
        try:
            assert set(unpacked(bytes(mangled), chance.choice([7, 4096])).splitlines()) <= true
        except UserError as error:
            assert "no valid lines" in str(error)


def test_memory_is_constant_and_a_long_gap_is_crossed(writes):
    data, gap = b"".join(packed(writes[:20])), [random.Random(4).randbytes(9999)] * 1000
    tracemalloc.start()
    try:
        text = b"".join(Reader("the log", iter([data, MARKER, *gap, data])))
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()
    assert text == 2 * text_of(writes[:20])


def test_the_stored_sample_is_read_as_ever(ctdo, tmp_path):
    assert ctdo("unpack", SAMPLE, "-o", tmp_path / "out") == (0, "", "")
    assert (tmp_path / "out").read_bytes() == TEXT
    status, rows, _ = ctdo("replay", SAMPLE)
    assert status == 0
    assert rows == ctdo("replay", tmp_path / "out")[1]
    assert rows.count("\n") > 100


def test_standard_input(ctdo):
    def piped(command):
        words = [sys.executable, "-m", "ctdo_tools", command, "-"]
        return subprocess.run(words, input=SAMPLE.read_bytes(), capture_output=True).stdout

    assert piped("unpack") == TEXT
    assert piped("replay").decode() == ctdo("replay", SAMPLE)[1]


@pytest.mark.parametrize(
    "data, message",
    [
        (MARKER + b"\2\2anything", "packed format 2, which needs a newer ctdo"),
        (MARKER + b"\1\1\0", "no valid lines"),
        (b"", "is empty"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(ctdo, tmp_path, data, message):
    (tmp_path / "1.pak").write_bytes(data)
    for command in ("unpack", "replay"):
        status, _, err = ctdo(command, tmp_path / "1.pak")
        assert status == 2
        assert message in err


def test_unpack_refuses_text_and_spares_its_input(ctdo, tmp_path):
    assert "not a packed log" in ctdo("unpack", SAMPLE.with_suffix(".txt"))[2]
    (path := tmp_path / "1.pak").write_bytes(SAMPLE.read_bytes())
    assert ctdo("unpack", path, "-o", path)[0] == 2
    assert path.read_bytes() == SAMPLE.read_bytes()


if __name__ == "__main__":  # the figures in docs/records.md
    for sea in SEAS:
        year = list(mooring(sea, YEAR))
        data, text = b"".join(packed(year)), text_of(year)
        assert unpacked(data) == text
        print(f"{sea}: {len(data)} B, {len(data) / YEAR:.1f} B a record, {len(text)} B as text")
