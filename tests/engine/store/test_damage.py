"""A damaged store costs the damaged batches, and gives no wrong value."""

import pytest

from tests.engine.store.project import in_store, scheme, write


@pytest.mark.parametrize(
    "damage",
    [
        "checksum = checksum + 1",
        "sums = zeroblob(length(sums))",
        "sums = 'text'",
        "batch = 1e18",
        "trials = 7",
    ],
)
def test_a_damaged_batch_is_computed_again(run, damage):
    write({"link.py": scheme("", "gain = draws")})
    first = run("trials=3000")
    in_store(f"UPDATE tallies SET {damage} WHERE batch = 10")
    mended = run("trials=3000")
    assert mended.table == first.table and mended.computed >= 1000 and "damaged" in mended.notices
    again = run("trials=3000")
    assert (again.computed, again.notices) == (0, "")


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE origins SET content = substr(content, 2)",
        "UPDATE sets SET slots = replace(replace(replace(slots, 'gain', 'x'), 'draw', 'gain'), 'x', 'draw')",
        "UPDATE sets SET slots = 'nonsense'",
    ],
)
def test_a_damaged_record_gives_no_wrong_value(run, damage):
    write({"link.py": scheme("", "gain = 3")})
    first = run()
    in_store(damage)
    assert run().table == first.table


def test_damage_costs_one_batch_also_of_work_that_was_taken_over(run):
    write({"link.py": scheme("import a", "gain = a.G"), "a.py": "G = 1"})
    run()
    write({"a.py": "G = 2 - 1"})
    run("reuse=replayed")
    in_store("UPDATE tallies SET checksum = 0 WHERE batch = 5")
    assert (run().computed, run().computed) == (100, 0)
