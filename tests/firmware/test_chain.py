"""`ledsink.Chain`, as a firmware engineer would use it."""

import ctypes
import gc
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from ledsink import Board, Chain, LedSinkError
from support.traces import ENTRY, EXIT

US = 1_000_000

pytestmark = pytest.mark.filterwarnings("error:ledsink")  # a right driver gets no warning


def latch(leds):
    leds.set(le=1)
    leds.set(le=0)


def clock(leds, **levels):
    leds.set(clk=0, **levels)
    leds.set(clk=1)


def key(leds, samples):
    for oe_n, le in samples:
        clock(leds, oe_n=oe_n, le=le)
    leds.set(clk=0)


def show(leds, data=b"\xa5\xc3", mode=0):
    leds.spi(data, 4e6, mode)
    latch(leds)
    leds.set(oe_n=0)


def test_it_imports_no_simulator():
    code = "import sys, ledsink; ledsink.Chain(write_ps=1).report(); print('cocotb' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize("mode", [0, 3])
def test_the_right_spi_modes_pass(mode):
    with Chain(write_ps=US, strict=True) as leds:
        show(leds, mode=mode)
        assert leds.spi(b"\x12\x34", 4e6, mode) == b"\xa5\xc3"
        assert (leds.lit, [frame.word for frame in leds.frames]) == (0xA5C3, [0xA5C3])


@pytest.mark.parametrize("mode", [1, 2])
def test_the_wrong_ones_fail_but_only_at_the_end(mode):
    leds = Chain(write_ps=US)
    show(leds, mode=mode)
    with pytest.raises(AssertionError, match="sdi-hold"):
        leds.finish()


def test_write_ps_decides_the_timing_and_the_report_says_so():
    with pytest.raises(AssertionError, match=r"(?s)le-width.*each write is taken to last 5 ns"):  # noqa: SIM117
        with Chain(write_ps=5000) as leds:  # twLAT is 6 ns
            show(leds)


def test_with_no_time_between_writes_a_pulse_does_not_vanish():
    leds = Chain(write_ps=0)
    leds.spi(b"ab", 1e6)
    leds.wait(US)
    latch(leds)
    assert [(f.rule, f.measured) for f in leds.findings] == [("le-width", 1)]


def test_a_warning_fails_only_under_strict_and_unless_it_is_waived():
    with pytest.warns(UserWarning, match="frame-length"), Chain(write_ps=US) as leds:
        show(leds, b"abc")
    with Chain(write_ps=US, strict=True, waive="frame-length") as leds:
        show(leds, b"abc")
    leds = Chain(write_ps=US, strict=True)
    show(leds, b"abc")
    with pytest.raises(AssertionError, match="frame-length"):
        leds.finish()


def test_reads_that_are_unknown_or_too_early_are_counted():
    leds = Chain(write_ps=0)
    assert leds.sdo is None
    leds.spi(b"\x40\x00", 1e6)
    leds.wait(US)
    leds.set(clk=1)
    early = leds.sdo
    leds.wait(25_000)  # tPHL, the slower of SDO's delays
    assert (early, leds.sdo) == (0, 1)
    notes = "\n".join(leds.report().notes)
    assert "17 of 19 reads of SDO found it unknown" in notes
    assert "1 of 19 reads of SDO came before it had settled" in notes


def test_a_pass_prints_its_report_and_warns_of_a_read_that_a_slow_chip_would_fail(capsys):
    with pytest.warns(UserWarning, match="1 of 17 reads of SDO came before it had settled"):  # noqa: SIM117
        with Chain(write_ps=20_000, strict=True) as leds:  # tPHL is 17.5 ns, and at most 25 ns
            show(leds)
            leds.set(clk=1)
            assert leds.sdo == 0
    assert "each write is taken to last 20 ns" in capsys.readouterr().out


def test_a_pass_warns_of_an_unknown_read():
    with pytest.warns(UserWarning, match="found it unknown"), Chain(write_ps=US) as leds:
        assert not leds.sdo
        show(leds)


def test_and_of_an_unknown_result_that_spi_gave_as_zeros():
    leds = Chain("tlc5916", write_ps=100_000, waive="detect-time,oe-width")
    assert detect(leds) == b"\x00"
    with pytest.warns(UserWarning, match="found it unknown"):
        leds.finish()


def test_an_exception_in_the_block_comes_with_the_findings_so_far(capsys):
    with pytest.raises(KeyError) as raised, Chain(write_ps=0) as leds:
        leds.spi(b"abc", 1e6)
        latch(leds)
        raise KeyError
    told = "".join(getattr(raised.value, "__notes__", [])) + capsys.readouterr().out
    assert "error: le-width" in told and "warning: frame-length" in told


def detect(leds):
    show(leds, b"\xff")
    leds.set(oe_n=1)
    key(leds, ENTRY)
    for _ in range(3):
        clock(leds, oe_n=0)
    leds.set(clk=0, oe_n=1)
    result = leds.spi(b"\x00", 1e6)
    key(leds, EXIT)
    return result


def test_a_detection_routine_reads_planted_faults_and_the_waves_show_them(check):
    with Chain("tlc5916", write_ps=US, strict=True) as leds:
        leds.faults = 0b100
        assert detect(leds) == bytes([0b1111_1011]) and not leds.detecting
    leds.save_waves("my waves.vcd")
    report = check(Path("my waves.vcd"), "--strict", part="tlc5916").json
    assert (report["verdict"], report["detections"][0]["faulty"]) == ("pass", [2])


def test_or_those_of_a_board():
    board = Board("tlc5916", chips=1, rext=720, vled=5.0, vf=3.0)
    board.set_fault(6, "open")
    with Chain("tlc5916", write_ps=US, board=board) as leds:
        assert detect(leds) == bytes([0b1011_1111])


def test_a_brown_out_of_no_length_empties_the_chips_and_the_waves_say_why(check):
    board = Board("a6282", chips=1, rext=720, vled=5.0, vf=3.0)
    with Chain("a6282", write_ps=US, board=board, strict=True) as leds:
        show(leds, b"\xff\xff")
        board.vdd = 0
        board.vdd = 5
        leds.wait(US)
        assert leds.lit == 0
        show(leds)
    leds.save_waves("waves.vcd")
    assert check(Path("waves.vcd"), "--strict", part="a6282").json["verdict"] == "pass"


def test_the_board_follows_a_gain_that_is_shifted_into_an_open_latch(tmp_path):
    board = Board("tlc5916", chips=1, rext=200, vled=3.45, vf=3.0)  # too little for full gain
    with Chain("tlc5916", write_ps=US, board=board) as leds:
        show(leds, b"\xff")
        key(leds, ENTRY)
        assert leds.faults == 0xFF
        leds.set(le=1)
        leds.spi(b"\x55\x00", 1e6)
        assert leds.faults == 0
        leds.set(le=0)
        key(leds, EXIT)
    leds.save_waves(tmp_path / "waves.vcd")


def test_numpys_numbers_serve():
    with Chain(write_ps=np.int64(US)) as leds:
        leds.faults = np.uint16(4)
        leds.spi(np.array([0xA5, 0xC3]), np.int64(4_000_000))
        latch(leds)
        leds.set(oe_n=np.False_)
        assert (leds.lit, leds.faults) == (0xA5C3, 4)


def test_a_gain_is_a_configuration():
    with Chain("tlc5916", write_ps=US, waive="no-frame,detect-open,unknown-output") as leds:
        key(leds, ENTRY)
        assert leds.detecting
        leds.spi(b"\x03", 1e6)
        latch(leds)
        assert (leds.gains, leds.configurations[0].word, leds.frames) == ([0.5], 3, [])


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda leds: leds.set(sck=1), "no input 'sck'"),
        (lambda leds: leds.set(clk=2), "clk=2 is not a level"),
        (lambda leds: leds.set(clk="1"), "is not a level"),
        (lambda leds: leds.wait(-1), "not a time in picoseconds"),
        (lambda leds: leds.wait(1e-6), "not a time in picoseconds"),
        (lambda leds: leds.spi(3, 1e6), "takes bytes"),
        (lambda leds: leds.spi([256], 1e6), "takes bytes"),
        (lambda leds: leds.spi(b"a", 0), "clock_hz=0"),
        (lambda leds: leds.spi(b"a", 1e6, 4), "no SPI mode"),
        (lambda leds: setattr(leds, "faults", 1 << 16), "does not fit 16 channels"),
        (lambda leds: leds.save_waves("no such folder/a.vcd"), "cannot write"),
        (lambda leds: (leds.finish(), leds.set(clk=1)), "has ended"),
        (lambda leds: Chain(write_ps="1us"), "write_ps"),
    ],
)
def test_misuse_gets_a_clear_error(misuse, words):
    with Chain(write_ps=US, waive="no-frame") as leds, pytest.raises(LedSinkError, match=words):
        misuse(leds)


def test_an_error_that_ctypes_swallows_is_raised_at_the_end(monkeypatch):
    monkeypatch.setattr(sys, "unraisablehook", lambda unraisable: None)
    leds = Chain(write_ps=US)
    ctypes.CFUNCTYPE(None)(lambda: leds.set(clk=8))()
    with pytest.raises(LedSinkError, match="clk=8"):
        leds.finish()


def test_memory_does_not_grow_with_the_run():
    leds, sizes = Chain(write_ps=US), []
    leds.report()
    tracemalloc.start()
    for _ in range(2):
        for _ in range(2048):  # whole batches of the history and of the display
            leds.spi(b"ab", 4e6)
            latch(leds)
            leds.frames.clear()
        gc.collect()  # empties Python's free lists, which else hold 400 kB at some times only
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 50_000
