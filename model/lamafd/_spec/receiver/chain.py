"""The receiver's blocks in the order of the data, and their records."""

from lamafd._spec.receiver import filtering, measuring, noise, pilots, slot, whitening

RECEIVER_STEPS = (
    *slot.STEPS,
    *pilots.FIRST_PASS,
    *measuring.STEPS,
    *pilots.SECOND_PASS,
    *filtering.STEPS,
    *noise.STEPS,
    *whitening.STEPS,
)
RECEIVER_RECORDS = tuple(
    record
    for part in (slot, pilots, measuring, filtering, noise, whitening)
    for record in part.RECORDS
)
