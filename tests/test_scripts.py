import runpy

from lamafd import Design
from lamafd._flows.sources import source_root

measure = runpy.run_path(str(source_root() / "scripts" / "fixed_point_loss.py"))["measure"]


def test_the_default_formats_lose_at_most_a_twentieth_of_a_db_and_add_no_floor():
    loss_db, floor = measure(Design(), symbols=10**6)
    assert loss_db <= 0.05
    assert not floor


def test_coarse_formats_show_a_loss_and_a_floor():
    loss_db, floor = measure(Design(formats={"a": "s4/3", "llr": "s3/0"}), symbols=10**5)
    assert loss_db > 0.05
    assert floor
