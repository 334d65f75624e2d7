"""The test suite's benches that may catch a mutant, with the likeliest and quickest first."""

import re
from functools import partial
from pathlib import Path

from block_cases import GENERIC
from designs import BARE, LONG_ON_CHIPS, ON_CHIPS, REVEALING
from hardware_runs import (
    BLOCKS,
    CHIP_KERNELS,
    CHIPS,
    CORES,
    FAULTS,
    KERNELS,
    LINK_BLOCKS,
    LONG_FAULTS,
)
from kernel_scenarios import run_kernel_scenarios
from lamafd._codegen.sources import source_root
from lamafd._spec.design import equalizer_of
from simulation import (
    run_bench,
    run_block,
    run_chip_kernels,
    run_chips,
    run_faults_on_kernels,
    run_kernel_stress,
    run_scenarios,
    run_stress,
)

MODULES = {
    path.stem.removeprefix("lamafd_"): path.read_text()
    for path in sorted((source_root() / "rtl").rglob("*.sv"))
}
BENCHED = {*GENERIC, *(block for blocks in BLOCKS.values() for block in blocks)}
COMPACT_ONLY = re.compile(
    r"compact|crc|(un)?pack|deframe|(un)?float|sideband|round_|widen_|half_gram|mirror"
)
EXACT_PORTS = ("link_in", "link_out")  # only the tops for separate chips have them
ON_LINKS = ("framer", "h_framer", "y_framer")  # they pass on the channels' numbers

FIRST_CORES = ("mrc", "wide-pd", "wide-mix", "wide-lmmse")
SCENARIOS_OF = {
    "ingress": ("ingress", "node"),
    **dict.fromkeys(("node", "align", "position"), ("node",)),
    "pack": ("pack",),
    **dict.fromkeys(("crc", "compact", "compact_pkg"), ("pack", "unpack")),
    **dict.fromkeys(("unpack", "deframe"), ("unpack",)),
}


def benched_around(module):
    """The nearest modules that hold it and have a bench of their own."""
    if module in BENCHED:
        return [module]
    pattern = re.compile(rf"^ *(import )?lamafd_{module}\b", re.MULTILINE)
    holders = (name for name, text in MODULES.items() if pattern.search(text))
    return list(dict.fromkeys(block for holder in holders for block in benched_around(holder)))


def has_part(design, mutant):
    path = Path(mutant.file)
    module = path.stem.removeprefix("lamafd_")
    if re.search("_vote" if design.architecture == "pd" else "_terms|half_gram|mirror", module):
        return False
    if COMPACT_ONLY.match(module):
        return design.link == "compact"
    if module in EXACT_PORTS:
        return design.link != "compact"
    return path.parent.name != "lmmse" or equalizer_of(design).inverts


def block_benches(module):
    found, blocks = {}, benched_around(module)
    for name, own in BLOCKS.items():
        for block in (block for block in blocks if block in own):
            found[f"{block} on {name}"] = partial(run_block, "icarus", CORES[name], block)
    for number, (block, design) in enumerate(REVEALING):
        if block in blocks:
            found[f"{block} in revealing formats {number}"] = partial(
                run_block, "icarus", design, block
            )
    for block in blocks:
        bench = partial(run_bench, "icarus", BARE, f"lamafd_{block}", f"test_{block}")
        found |= {f"{block} with {c}": partial(bench, parameters=c) for c in GENERIC.get(block, ())}
    return found


def scenarios(language, module, run):
    return {
        f"{language} {block} on {name}": partial(run, block, *case)
        for block in SCENARIOS_OF.get(module, ())
        for name, case in LINK_BLOCKS[block].items()
    }


def chip_kernels(design, work):
    run_faults_on_kernels(design, work, run_chip_kernels(design, work)[0])


def benches(mutant):
    path = Path(mutant.file)
    module = path.stem.removeprefix("lamafd_")

    def on(title, bench, designs, names):
        chosen = (name for name in names if has_part(designs[name], mutant))
        return {f"{title} on {name}": partial(bench, designs[name]) for name in chosen}

    if path.parts[0] == "hls":
        own = scenarios("kernel's", module, run_kernel_scenarios)
        whole = on("kernel", run_kernel_stress, CORES, KERNELS)
        chips = on("chips' kernels", chip_kernels, ON_CHIPS, CHIP_KERNELS)
        long = on("kernels' faults", run_faults_on_kernels, LONG_ON_CHIPS, LONG_ON_CHIPS)
    else:
        own = scenarios("RTL's", module, partial(run_scenarios, "icarus"))
        own |= {} if path.parent.name == "link" else block_benches(module)
        order = sorted(CORES, key=lambda name: name not in FIRST_CORES)
        whole = on("top", partial(run_stress, "icarus"), CORES, order)
        faults = partial(run_chips, bench="test_chips_faults")
        chips = on("faults", partial(faults, "icarus"), ON_CHIPS, FAULTS)
        for simulator, names in CHIPS.items():
            chips |= on("chips", partial(run_chips, simulator), ON_CHIPS, names)
        long = on("faults", partial(faults, "verilator"), LONG_ON_CHIPS, LONG_FAULTS)
    if path.parent.name != "link" and module not in ON_LINKS:
        return own | whole
    first = dict(list(whole.items())[:2]) if module not in (*SCENARIOS_OF, *EXACT_PORTS) else {}
    return own | first | chips | whole | long
