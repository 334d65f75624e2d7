"""Writes the beats of golden vectors as simulators, boards and spreadsheets do."""

import json
import re


class Run:
    """Golden vectors, read by the manifest alone."""

    def __init__(self, folder):
        self.folder = folder
        document = json.loads((folder / "manifest.json").read_text())
        self.fields = document["files"]["expected.hex"]["fields"]
        self.data_bits = document["files"]["expected.hex"]["tdata_bits"]
        self.user_bits = sum(field["width"] for field in self.fields if field["port"] == "TUSER")
        self.names = [field["name"] for field in self.fields]
        lines = (folder / "expected.hex").read_text().splitlines()
        self.beats = [[int(word, 16) for word in line.split()] for line in lines]

    def signed(self, beat):
        pairs = zip(self.fields, beat, strict=True)
        return [v - (f["signed"] and v >> f["width"] - 1 << f["width"]) for f, v in pairs]

    def ports(self, beat):
        pairs = list(zip(self.fields, beat, strict=True))
        return [
            sum(v << f["lsb"] for f, v in pairs if f["port"] == port)
            for port in ("TDATA", "TUSER", "TLAST")
        ]


def lines(rows, pattern="{:x}", separator=" "):
    return "".join(separator.join(map(pattern.format, row)) + "\n" for row in rows)


def in_lines_of(count, beats):
    words = [word for beat in beats for word in beat]
    return [(at, words[at : at + count]) for at in range(0, len(words), count)]


def each_field(run, beats, spell):
    rows = [[spell(f["width"], v) for f, v in zip(run.fields, b, strict=True)] for b in beats]
    return lines(rows, "{}")


def ila(run, beats, radix="HEX", separator=",", window=10**9, others=False):
    """With cycles in which TVALID or TREADY is low, and in which TDATA is anything."""
    spell = {"HEX": "{:x}", "UNSIGNED": "{:d}", "BINARY": "{:b}", "SIGNED": "{:d}"}[radix]
    probes = [f"z_TDATA[{run.data_bits - 1}:0]", f"z_TUSER[{run.user_bits - 1}:0]"]
    probes += ["z_TLAST", "z_TVALID", "z_TREADY"]
    probes += ["y_0_TDATA[31:0]", "y_0_TVALID"] * others
    rows = [["Sample in Buffer", "Sample in Window", "TRIGGER", *(f"eq/{p}" for p in probes)]]
    rows.append(["Radix - UNSIGNED", "UNSIGNED", "UNSIGNED", *[radix] * len(probes)])
    cycles = []
    for number, beat in enumerate(beats):
        data, user, last = run.ports(beat)
        if radix == "SIGNED":
            data -= data >> run.data_bits - 1 << run.data_bits
        cycles += [[5, 6, 1, 0, 1], [data, user, last, 1, 0], [data, user, last, 1, 1]][
            number % 3 :
        ]
    for number, cycle in enumerate(cycles):
        rows.append([number, number % window, 0, *map(spell.format, cycle + [7, 0] * others)])
    return lines(rows, "{}", separator)


def mif(_, beats):
    body = "".join(f"  {at} : {word:x};\n" for at, (word,) in in_lines_of(1, beats))
    header = "-- z\nWIDTH=32;\nDEPTH=4096;\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n"
    return f"{header}{body}END;\n"


def joined_ports(run, beat):
    data, user, last = run.ports(beat)
    return [(last << run.user_bits | user) << run.data_bits | data]


FORMS = {
    "0x": lambda run, beats: lines(beats, "0x{:x}"),
    "0x, as wide as a field": lambda run, beats: lines(beats, "0X{:02X}"),
    "zero-extended": lambda run, beats: lines(beats, "{:016x}"),
    "sign-extended to 32": lambda run, beats: lines(
        [[v % 2**32 for v in run.signed(beat)] for beat in beats], "0x{:08x}"
    ),
    "sign-extended to 64": lambda run, beats: lines(
        [[v % 2**64 for v in run.signed(beat)] for beat in beats]
    ),
    "unsigned decimal": lambda run, beats: lines(beats, "{:6d}"),
    "signed decimal": lambda run, beats: lines(map(run.signed, beats), "{:d}", ", "),
    "whole floats": lambda run, beats: lines(map(run.signed, beats), "{:.1f}", ","),
    "binary": lambda run, beats: each_field(run, beats, lambda width, v: f"{v:0{width}b}"),
    "0b": lambda run, beats: lines(beats, "0b{:b}"),
    "octal": lambda run, beats: lines(beats, "{:o}"),
    "Verilog literals": lambda run, beats: each_field(run, beats, "{}'h{:_x}".format),
    "VHDL literals": lambda run, beats: lines(beats, 'x"{:08X}"', ", "),
    "the tag in decimal": lambda run, beats: lines(
        [[*(f"{v:x}" for v in beat[:-4]), *beat[-4:]] for beat in beats], "{}"
    ),
    "labels": lambda run, beats: lines(
        [["t=  15", *map("{}={:x}".format, run.names, beat)] for beat in beats], "{}"
    ),
    "ports": lambda run, beats: lines(map(run.ports, beats)),
    "ports after the time": lambda run, beats: lines(
        [[f"{10 * n:20d}", *map("{:x}".format, run.ports(b))] for n, b in enumerate(beats)], "{}"
    ),
    "fields after a time with its unit": lambda run, beats: lines(
        [[f"{2.5 * n}ns", *map("{:x}".format, b)] for n, b in enumerate(beats)], "{}"
    ),
    "log lines": lambda run, beats: "".join(
        "{}: [mon] z: tdata=0x{:x}, tuser=0x{:x}, tlast={}\n".format(10 * n, *run.ports(beat))
        for n, beat in enumerate(beats)
    ),
    "ports in reverse, in binary": lambda run, beats: lines(
        [run.ports(beat)[::-1] for beat in beats], "{:b}"
    ),
    "ports in one word": lambda run, beats: lines(joined_ports(run, beat) for beat in beats),
    "memory": lambda run, beats: "".join(
        f"@{at:08x}\n{lines([words])}" for at, words in in_lines_of(8, beats)
    ),
    "memory with byte addresses": lambda run, beats: "".join(
        f"@{0x1000 + 4 * at:x} {lines([words], '{:08x}')}" for at, words in in_lines_of(4, beats)
    ),
    "memory from the top down": lambda run, beats: "".join(
        f"{at:5d}: {lines([words])}" for at, words in reversed(in_lines_of(3, beats))
    ),
    "memory that is deeper": lambda run, beats: (
        lines([w] for b in beats for w in b) + "xxxx\n" * 99
    ),
    "COE": lambda run, beats: (
        "; z\nmemory_initialization_radix=10;\nmemory_initialization_vector=\n"
        + ",\n".join(str(word) for beat in beats for word in beat)
        + ";\n"
    ),
    "MIF": mif,
    "quoted CSV": lambda run, beats: lines([run.names], '"{}"', ",") + lines(beats, '"{:x}"', ","),
    "CSV under a title, with spaces in its names": lambda run, beats: (
        "Run 7,,,\n,,,\n"
        + lines([[name.replace("_", " ") for name in run.names]], "{}", ",")
        + lines(map(run.signed, beats), "{}", ",")
    ),
    "CSV in another order": lambda run, beats: (
        lines([["", "Time (ns)", *run.names[::-1]]], "{}", ";")
        + lines([[n, 2.5 * n, *run.signed(beat)[::-1]] for n, beat in enumerate(beats)], "{}", ";")
    ),
    **{
        f"ILA, {radix}": lambda run, beats, radix=radix: ila(run, beats, radix)
        for radix in ("HEX", "UNSIGNED", "SIGNED", "BINARY")
    },
    "ILA with tabs and another stream": lambda run, beats: ila(
        run, beats, "HEX", "\t", others=True
    ),
    "ILA without radices": lambda run, beats: re.sub("Radix.*\n", "", ila(run, beats)),
}
