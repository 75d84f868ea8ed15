import functools
import random

import numpy as np
import pytest

from rngtest import InputError, UsageError, assert_fair_shuffle

rng = random.Random()


@pytest.fixture(autouse=True)
def _seeded():
    rng.seed(1)


def swap_with_any(items):
    for i in range(len(items)):
        j = rng.randrange(len(items))
        items[i], items[j] = items[j], items[i]


def sattolo(items):
    for i in range(len(items) - 1, 0, -1):
        j = rng.randrange(i)
        items[i], items[j] = items[j], items[i]


def random_comparator(items):
    return sorted(items, key=functools.cmp_to_key(lambda a, b: rng.random() - 0.5))


def forgets_the_last(items):
    return [*rng.sample(items[:-1], len(items) - 1), items[-1]]


def cuts_the_deck(items):
    cut = rng.randrange(len(items))
    return items[cut:] + items[:cut]


def fisher_yates(pick, last=1):
    def shuffle(items):
        for i in range(len(items) - 1, last - 1, -1):
            j = pick(i)
            items[i], items[j] = items[j], items[i]

    return shuffle


def never_unchanged(items):
    while items == sorted(items):
        rng.shuffle(items)


def has_few_seeds(items):
    random.Random(rng.getrandbits(16)).shuffle(items)


@pytest.mark.parametrize(
    ("shuffle", "message"),
    [
        (swap_with_any, "swaps each item with any position"),
        (sattolo, "Sattolo"),
        (random_comparator, "random comparator"),
        (forgets_the_last, "Item 11 never moves"),
        (cuts_the_deck, "only 4 of the 24 orders"),
        (has_few_seeds, "few seeds"),
        (fisher_yates(lambda i: round(i * rng.random())), "rounds its random position"),
        (fisher_yates(lambda i: rng.randint(0, i), last=2), "stops one swap too early"),
        (never_unchanged, "never comes back in its old order"),
        (lambda items: None, "comes back as it was"),
        (lambda items: rng.choices(items, k=len(items)), "lost or repeated"),
    ],
)
def test_an_unfair_shuffle_is_caught_and_described(shuffle, message):
    with pytest.raises(AssertionError, match=message) as caught:
        assert_fair_shuffle(shuffle, size=[4, 12], trials=4000)
    assert "size=[4, 12], trials=4000" in str(caught.value)


def test_the_report_holds_the_heat_map(tmp_path):
    with pytest.raises(AssertionError, match="swaps each item with any position"):
        assert_fair_shuffle(swap_with_any, size=5, report=tmp_path / "report.html")
    assert "Where each item lands" in (tmp_path / "report.html").read_text()


def test_fair_shuffles_pass():
    result = assert_fair_shuffle(rng.shuffle)
    assert result.verdict == "pass" and len(result.exhibits[0].panels[-1].heatmap.rows) == 52
    assert assert_fair_shuffle(np.random.default_rng(1).permutation, size=6, trials=3000).verdict == "pass"


def test_bad_arguments_get_a_message():
    with pytest.raises(UsageError, match="not a shuffle"):
        assert_fair_shuffle([1, 2])
    with pytest.raises(UsageError, match="trials must be from"):
        assert_fair_shuffle(rng.shuffle, trials=10)
    with pytest.raises(InputError, match="IndexError on a list of 2"):
        assert_fair_shuffle(lambda deck: deck[51])
