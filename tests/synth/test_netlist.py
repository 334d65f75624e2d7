"""Netlists that are small enough to count by eye."""

import pytest

from lamafd._synth.delays import TimedPath, slowest_path
from lamafd._synth.netlist import LogicPath, Net, Netlist
from lamafd._synth.yowasp import ToolFailure


def cell(kind, inputs, outputs, **parameters):
    directions = dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output")
    connections = {port: [bit] for port, bit in (inputs | outputs).items()}
    return {
        "type": kind,
        "connections": connections,
        "port_directions": directions,
        "parameters": parameters,
    }


def blocks_of(cells):
    scopes = {
        name: {"type": "$scopeinfo", "attributes": {"module": f"lamafd_{module}$top.{name}"}}
        for name, module in {"u_a": "gram", "u_a.u_inner": "skid", "u_b": "mrc"}.items()
    }
    ports = {"in": {"direction": "input", "bits": [2]}, "out": {"direction": "output", "bits": [9]}}
    names = {"gram": "gram", "mrc": "mrc"}
    return Netlist(
        {"ports": ports, "cells": scopes | cells, "netnames": {}}, names, "link"
    ).blocks()


def test_logic_counts_with_the_register_that_it_feeds():
    blocks = blocks_of(
        {
            "$abc$1": cell("LUT1", {"I0": 2}, {"O": 3}),
            "u_a.u_inner.x_q[0]$_DFF_P_": cell("FDRE", {"D": 3, "CE": "1"}, {"Q": 4}),
            "$abc$2": cell("INV", {"I": 4}, {"O": 5}),
            "$abc$3": cell("CARRY4", {"S": 5}, {"O": 6}),
            "$abc$4": cell("LUT2", {"I0": 6, "I1": 2}, {"O": 7}),
            "u_b.y_q$_DFF_P_": cell("FDSE", {"D": 2, "CE": 7}, {"Q": 8}),
            "$abc$5": cell("LUT1", {"I0": 8}, {"O": 9}),
        }
    )
    areas = {name: (block.area["lut"], block.area["ff"]) for name, block in blocks.items()}
    assert areas == {"gram": (1, 1), "mrc": (2, 1), "link": (1, 0)}
    assert blocks["gram"].path == LogicPath(1, "in", "u_a.u_inner.x_q")
    assert blocks["mrc"].path == LogicPath(2, "u_a.u_inner.x_q", "u_b.y_q")


@pytest.mark.parametrize(("port", "levels"), [("ADDRA", 2), ("ADDRB", 1), ("DIA", 1)])
def test_a_lut_memory_passes_on_its_read_address_only(port, levels):
    inputs = {"ADDRA": 2, "ADDRB": 2, "DIA": 2, port: 3}
    blocks = blocks_of(
        {
            "$abc$1": cell("LUT1", {"I0": 2}, {"O": 3}),
            "u_a.memory.0.0": cell("RAM32M", inputs, {"DOA": 4}),
            "u_b.y_q$_DFF_P_": cell("FDRE", {"D": 4}, {"Q": 9}),
        }
    )
    assert blocks["mrc"].path.levels == levels
    assert (blocks["gram"].area["lut"], blocks["gram"].area["memory_lut"]) == (5, 4)


@pytest.mark.parametrize(("m", "p", "lacking"), [("1", "1", 0), ("000", "1", 1), ("1", "0", 1)])
def test_a_dsp_block_needs_both_its_registers(m, p, lacking):
    dsp = cell("DSP48E1", {"A": 2}, {"P": 9}, MREG=m, PREG=p)
    block = blocks_of({"$flatten\\u_a.\\u_inner.$12": dsp})["gram"]
    assert (block.area["dsp"], block.unpipelined_dsp) == (1, lacking)


def test_fanout_counts_pins_but_not_those_of_the_clock_the_reset_or_constants():
    ports = {
        name: {"direction": "input", "bits": [bit]}
        for name, bit in {"ap_clk": 2, "ap_rst_n": 3, "in": 4}.items()
    } | {"out": {"direction": "output", "bits": [6]}}
    cells = {
        "$abc$1": cell("INV", {"I": 3}, {"O": 5}),
        "$abc$2": cell("INV", {"I": 4}, {"O": 6}),
        "$abc$3": cell("LUT2", {"I0": 5, "I1": 10}, {"O": 7}),  # more than a reset
        "u_a.$9": cell("DSP48E1", {"CLK": 2, "CEM": 6, "CEP": 6}, {"P": 8}),
    }
    for n in range(9):
        inputs = {"C": 2, "D": "0", "CE": 6 if n < 3 else "1", "R": 7 if n < 4 else 5}
        cells[f"u_a.x_q[{n}]$_DFF_P_"] = cell("FDRE", inputs, {"Q": 10 + n})
    names = {"u_a.u_b.advance_i": [6], "u_a.advance": [6], "$abc$7": [7], "u_a.x_q": [11, 10]}
    netnames = {name: {"bits": bits} for name, bits in names.items()}
    netlist = Netlist({"ports": ports, "cells": cells, "netnames": netnames}, {}, "link")
    widest, second, *others = netlist.widest_nets(9)
    assert (widest, second) == (Net(6, "u_a.advance"), Net(4, "an input of u_a.x_q"))
    assert len(others) == 2
    assert Net(1, "u_a.x_q[1]") in others


REPORT = r"""
Latest arrival time in 'top' is 2345:
    2345 u_a.sum_q[7]$_DFFE_PP_ (FDRE.D)
           $abc$1
    1900 $abc$2$lut (LUT2.I0->O)
           \u_a.first
%s
Arrival histogram:
"""


@pytest.mark.parametrize(
    ("origin", "start"),
    [
        (
            "    1472 $flatten\\u_a.\\first_q$7 (SRL16E.CLK->Q)\n"
            "       0   \\clk (<primary input>)\n",
            "u_a.first_q",
        ),
        ("       0   \\z_TREADY (<primary input>)\n", "z_TREADY"),
    ],
)
def test_the_slowest_path_starts_at_a_register_or_a_port(origin, start):
    assert slowest_path(REPORT % origin) == TimedPath(2.345, start, "u_a.sum_q")
    with pytest.raises(ToolFailure, match="no path"):
        slowest_path("Warning: nothing")


def test_an_unknown_cell_is_never_counted_as_nothing():
    with pytest.raises(ToolFailure, match="URAM288"):
        blocks_of({"u_a.memory": cell("URAM288", {"A": 2}, {"Q": 9})})
