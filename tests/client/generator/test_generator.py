import hashlib

import pytest

from pickwave.generator import generate_problem


@pytest.mark.parametrize(
    ("kind", "size", "seed", "digest"),
    [
        ("paper", 1, 1, "413b9624cd9f8c1c"),
        ("paper", 45, 2, "207a31a0906d9fdc"),
        ("wave", 200, 1, "478569189db10f61"),
        ("tiny", 3, 1, "94bf212f628a7ea2"),
        ("tiny", 4, 2, "d52f0f2c894bc2df"),
        ("tiny", 4, 3, "e0109915698de57c"),
        ("day", 1000, 1, "35faf9b5c945c908"),
        ("day", 100, 2, "9d5e7710fc4cfae2"),
        ("tiny-day", 4, 1, "3792f3b85819014d"),
        ("tiny-day", 4, 2, "7b458cf9bb4bda11"),
        ("tiny-day", 3, 7, "d0a9a3c5bd32f091"),
        ("floor", 500, 1, "ba3c5aac58a11b4d"),
        ("floor", 60, 2, "90dd158cfa1a8300"),
        ("tiny-floor", 4, 1, "6f962827325f7e54"),
        ("tiny-floor", 4, 2, "0cdaf005368c1311"),
        ("tiny-floor", 4, 3, "88dde6750aa65135"),
    ],
)
def test_a_seed_always_gives_the_problem_that_benchmarks_were_run_on(kind, size, seed, digest):
    encoded = generate_problem(kind, size, seed).SerializeToString(deterministic=True)
    assert hashlib.sha256(encoded).hexdigest().startswith(digest)


@pytest.mark.parametrize(
    ("kind", "size", "message"),
    [
        ("paper", 0, "from 1 to 45, not 0"),
        ("paper", 46, "from 1 to 45, not 46"),
        ("wave", -1, "number of orders"),
        ("tiny", 2.5, "not 2.5"),
        ("huge", 1, "choose from paper, wave, tiny"),
    ],
)
def test_a_bad_kind_or_size_is_explained(kind, size, message):
    with pytest.raises(ValueError, match=message):
        generate_problem(kind, size)
