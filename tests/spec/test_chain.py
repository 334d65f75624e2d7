"""The chain's declarations fit each other, and the RTL that they stand for."""

import pyslang
import pytest

from hardware_runs import CORES
from lamafd import Design
from lamafd._codegen.sources import write_rtl
from lamafd._spec.chain import blocks_of, flattened
from lamafd._spec.design import core_of
from lamafd._spec.record_table import RECORDS
from lamafd._spec.tops import TOP, tops
from lamafd._spec.workload import has_wide_products

# These multiply inside a DSP block's own adders, without lamafd_multiply.
WINOGRAD = {"gram", "mrc"}


def fields_of(port):
    return {field.name for field in RECORDS[port.record].fields} if port.record else {port.bits}


@pytest.mark.parametrize("name", CORES)
def test_each_stream_is_written_once_before_it_is_read_and_has_the_readers_fields(name):
    for top in tops(CORES[name]):
        written, unread = dict(top.chain.inputs), set(top.inputs)
        for instance in flattened(top.chain.steps, CORES[name].antennas):
            for stream, port in instance.inputs:
                assert fields_of(port) <= fields_of(written[stream]), stream
                assert stream in unread or written[stream].shared, stream
                unread.discard(stream)
            assert not written.keys() & dict(instance.outputs).keys()
            written |= instance.outputs
            unread |= {stream for stream, port in instance.outputs if not port.shared}
        assert unread == set(top.outputs)


def products_in_the_rtl(design, folder):
    """The operands' widths of every lamafd_multiply, by the block around it."""
    compilation, found = pyslang.ast.Compilation(), {b.name: set() for b in blocks_of(design)}
    for path in write_rtl(design, folder):
        compilation.addSyntaxTree(pyslang.syntax.SyntaxTree.fromFile(str(path)))

    def collect(scope, block):
        for member in scope:
            if member.kind.name == "Instance":
                module = member.definition.name.removeprefix("lamafd_")
                if module == "multiply":
                    widths = (int(member.body.find(n).value.value) for n in ("LEFT_W", "RIGHT_W"))
                    found[block].add(tuple(sorted(widths)))
                collect(member.body, module if module in found else block)
            elif member.kind.name == "GenerateBlockArray" or (
                member.kind.name == "GenerateBlock" and not member.isUninstantiated
            ):
                collect(member, block)

    (top,) = (each for each in compilation.getRoot().topInstances if each.name == TOP)
    collect(top.body, None)
    return found


@pytest.mark.parametrize("name", ["odd", "wide-nominal", "wide-pd", "compact-fd", "wide-mix"])
def test_a_block_declares_the_products_that_its_rtl_has(name, tmp_path):
    design = CORES[name].replace(modulation="16qam")  # QPSK leaves one of fusion's products unused
    found = products_in_the_rtl(design, tmp_path)
    for block in blocks_of(design):
        declared, built = block.product_widths(core_of(design)), found[block.name]
        if block.name == "factorise":  # it declares a bound for the table's differences
            built = {
                (wide, wide) if (narrow, wide) not in declared else (narrow, wide)
                for narrow, wide in built
            }
        assert built <= declared if block.name in WINOGRAD else built == declared, block.name


@pytest.mark.parametrize(("h", "wide"), [(17, False), (18, True)])
def test_products_are_wide_from_19_by_19_bits(h, wide):
    """`gram` multiplies sums of two entries of H."""
    assert has_wide_products(Design(word_length=12, formats={"h": h})) == wide
