"""What an export's RTL holds, and how it answers a bad parameter."""

import re
import subprocess

import pytest

from designs import INVERSE, SMALL
from grid_designs import GRID
from lamafd import Design
from lamafd._codegen.sources import source_root, write_rtl
from simulation import write_rtl_with

DESIGN = SMALL["wide-lama"].replace(formats={"magnitude": 2, "log_rho": "u2/0"})
INVERTING = INVERSE["zf-wide"].replace(link="compact")
# A module, the parameters of its instance, changes to lamafd_pkg, and a part of the message.
BAD = [
    ("counter", {"COUNT": 0}, {}, "COUNT must be at least 1, and"),
    ("counter", {"COUNT": 5, "WIDTH": 2}, {}, "WIDTH must hold"),
    ("delay", {"DEPTH": -1}, {}, "DEPTH must not be negative"),
    ("valid", {"DEPTH": 0}, {}, "DEPTH must be at least 1"),
    ("upsize", {"COUNT": 0}, {}, "COUNT must be at least 1."),
    ("replay", {"WORDS": 0}, {}, "WORDS and BANKS must each be at least 1"),
    ("framer", {"BEATS": 0}, {}, "BEATS must be at least 1"),
    ("narrow", {"SIGNED": 2}, {}, "SIGNED must be 0 or 1"),
    ("dot", {"SUM_W": 16}, {}, "SUM_W must hold the sum"),
    ("rom", {"ENTRIES": 5}, {}, "ADDRESS_W bits must reach all ENTRIES"),
    ("sum", {"TERMS": 0}, {}, "TERMS must be at least 1"),
    ("sum", {"SIGNED": 0, "ALTERNATE": 1}, {}, "ALTERNATE needs SIGNED"),
    ("gram", {"ANTENNAS": 0}, {}, "ANTENNAS must be at least 1"),
    ("gram_cell", {"CLEARED": 1, "RING": 2}, {}, "CLEARED needs a RING of at most 1"),
    ("gram", {}, {"GRAM_ROWS": 1}, "NORMALISE_LANES must be at most GRAM_ROWS"),
    ("mrc", {"ANTENNAS": 5}, {}, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT"),
    ("normalise", {}, {"LAMA_LANES": 3}, "NORMALISE_LANES must divide LAMA_LANES"),
    ("normalise", {"NOMINAL_GAIN": 1 << 24}, {}, "must fit the formats of gain and w"),
    ("cancel", {"NOMINAL_W": -1}, {}, "NOMINAL_W must fit the format of w"),
    ("cancel", {}, {"USERS_PER_BEAT": 3}, "USERS_PER_BEAT must divide LAMA_LANES"),
    ("equalizer", {"ANTENNAS": 11}, {}, "ANTENNAS must be a number that this design has"),
    ("node", {"LINKS": 0}, {}, "LINKS must be at least 1"),
]
BAD_INVERSE = [
    ("shift", {"MOST": 4}, {}, "AMOUNT_W must hold MOST"),
    ("crc", {"DATA_W": 8}, {}, "DATA_W must hold the CRC"),
    ("occupancy", {"MOST": 0}, {}, "MOST must be at least 1"),
    ("credit", {"INTERVAL": 0}, {}, "LATENCY and INTERVAL must each be at least 1"),
    ("balance", {"LEAST_N0": 0}, {}, "LEAST_N0 must be above 0"),
    ("balance", {}, {"FACTOR_LANES": 3}, "NORMALISE_LANES must divide FACTOR_LANES"),
    ("factorise", {}, {"FACTOR_LANES": 6}, "SPREAD_LANES must divide FACTOR_LANES"),
    ("forward", {}, {"SOLVE_LANES": 6}, "SPREAD_LANES must divide SOLVE_LANES"),
    ("rows", {}, {"USERS_PER_BEAT": 3}, "USERS_PER_BEAT must divide SOLVE_LANES"),
]
BAD_RECEIVER = [
    ("corner_turn", {"TURNS": 3}, {}, "TURNS must be even, and at least ROWS and COLUMNS"),
    ("scalar_units", {}, {"SINE_READY": 7}, "The program must be assembled for the latencies"),
    ("filter_table", {"ORDER": 4}, {}, "ORDER must be 0 to 3"),
    ("energy", {"DEPTH": 24}, {}, "DEPTH must be a power of two, and at least 2"),
]
EVERY_BAD = BAD + BAD_INVERSE + BAD_RECEIVER


def start_simulation(folder, module, parameters, constants, design=DESIGN):
    top = f"lamafd_{module}"
    write_rtl_with(top, design, folder)
    package = folder / "lamafd_pkg.sv"
    for name, value in constants.items():
        package.write_text(re.sub(rf" {name} = \d+", f" {name} = {value}", package.read_text()))
    options = [f"-P{top}.{name}={value}" for name, value in parameters.items()]
    compiler = ["iverilog", "-g2012", "-s", top, *options, "-o", "sim.vvp", "-f", "files.f"]
    subprocess.run(compiler, cwd=folder, check=True)
    return subprocess.run(["vvp", "sim.vvp"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(("module", "parameters", "constants", "rule"), EVERY_BAD)
def test_a_bad_parameter_stops_the_simulation_with_its_rule(
    tmp_path, module, parameters, constants, rule
):
    case = (module, parameters, constants, rule)
    design = DESIGN if case in BAD else INVERTING if case in BAD_INVERSE else GRID["grid-one"]
    run = start_simulation(tmp_path, module, parameters, constants, design)
    assert (run.returncode != 0, rule in run.stdout) == (True, True), run.stdout


def test_good_parameters_start_in_silence(tmp_path):
    run = start_simulation(tmp_path, "top", {}, {})
    assert (run.returncode, run.stdout) == (0, "")


def test_every_rule_in_the_rtl_has_a_case():
    texts = [path.read_text() for path in (source_root() / "rtl").rglob("*.sv")]
    messages = re.findall(r'\$fatal\(1, "(.*)"\)', "".join(texts))
    assert messages
    assert not [text for text in messages if not any(rule in text for *_, rule in EVERY_BAD)]


def test_an_equalizer_that_does_not_iterate_gets_nothing_of_the_iterations(tmp_path):
    def written(equalizer):
        paths = write_rtl(Design.load("tiny").replace(equalizer=equalizer), tmp_path / equalizer)
        constants = re.findall(r"(\w+) =", paths[0].read_text())
        return {path.stem.removeprefix("lamafd_") for path in paths}, set(constants)

    (modules, constants), (fewer_modules, fewer_constants) = written("lama"), written("mrc")
    iterating = {"denoise", "posterior", "damp", "cancel", "sweep", "dot", "onsager"}
    iterating |= {"belief", "rotate"}  # around the posterior
    assert modules - fewer_modules == iterating
    assert constants - fewer_constants >= {
        "MEAN_TABLE",
        "VAR_TABLE",
        "B_CAP",
        "DAMPING",
        "BELIEF_W",
    }


def test_every_product_says_where_it_belongs():
    """Vivado goes by the operands' size otherwise. Sizes and indices are left to it."""
    products = {}
    for path in (source_root() / "rtl").rglob("*.sv"):
        text = path.read_text()
        for target, value in re.findall(r"(\w+) <= ([^;]*);", re.sub(r"\[[^][]*\]", "", text)):
            # A factor in capitals is a size, unless it is cast as signed.
            if re.search(r" \* (\$signed|[a-z])", value):
                marked = re.search(rf'\(\* use_dsp = "yes" \*\) logic [^;]* {target};', text)
                products[f"{path.stem}.{target}"] = bool(marked)
    assert len(products) >= 6
    assert all(products.values()), products


def test_the_shared_modules_name_nothing_of_lamas():
    lamas = r"\b(HISTORY|NOMINAL|DAMP|LAMA)\w*|\b([ABSVWX]|RESIDUAL)_[WF]\b|B_CAP|lamafd_lama_pkg"
    paths = list((source_root() / "rtl").rglob("*.sv"))
    naming = {path for path in paths if re.search(lamas, path.read_text())}
    cancelling = {path for path in paths if path.stem in ("lamafd_match", "lamafd_refine")}
    assert {path.parent.name for path in naming - cancelling} == {"lama"}
