"""A program written against the released SDK still finds its names, and can call them."""

from typing import Literal, TypedDict, Unpack

import pytest

from tests.promises.record import released
from tests.promises.sdk_names import describe, find_breaks, list_names


def test_the_sdk_keeps_its_released_names():
    assert find_breaks(released("sdk"), list_names()) == []


@pytest.mark.parametrize(
    "name", ["pickwave.solve", "pickwave.Client.jobs", "pickwave.Jobs.wait", "pickwave.v1.job_pb2"]
)
def test_a_lost_name_is_found(name):
    current = list_names()
    del current[name]
    assert find_breaks(released("sdk"), current) == [f"{name} is gone"]


def breaks_between(old, new):
    return find_breaks(describe("it", old), describe("it", new))


def original(a, /, b, c=1, *, d=None):
    pass


@pytest.mark.parametrize(
    "changed",
    [
        lambda renamed, /, b, c=1, *, d=None: None,
        lambda a, b=0, c=1, d=None: None,
        lambda a, /, b, c=1, e=2, *, f=3, d=None, **more: None,
    ],
)
def test_additions_pass(changed):
    assert breaks_between(original, changed) == []


async def awaited(a, /, b, c=1, *, d=None):
    pass


@pytest.mark.parametrize(
    ("changed", "text"),
    [
        (lambda a, /, b, c=1: None, "d can no longer be passed"),
        (lambda a, /, renamed, c=1, *, d=None: None, "b can no longer be passed"),
        (lambda a, /, b, e=2, c=1, *, d=None: None, "c can no longer be passed"),
        (lambda a, /, b, *, c=1, d=None: None, "c can no longer be passed"),
        (lambda a, b, /, c=1, *, d=None: None, "b can no longer be passed"),
        (lambda a, /, b, c=2, *, d=None: None, "the default of c was 1"),
        (lambda a, /, b, c=1, *, d: None, "the default of d was None"),
        (lambda a, /, b, c=1, *, d=None, e: None, "e is new and required"),
        (awaited, "was function and is async function"),
    ],
)
def test_an_incompatible_signature_fails(changed, text):
    assert text in breaks_between(original, changed)[0]


def test_the_keys_and_choices_of_options_count():
    class Old(TypedDict, total=False):
        goal: Literal["fast", "cheap"] | None
        seed: int

    class New(TypedDict, total=False):
        goal: Literal["fast", "on-time"] | None

    def old(**options: Unpack[Old]): ...
    def new(**options: Unpack[New]): ...

    assert breaks_between(old, new) == [
        "it: goal no longer takes cheap",
        "it: seed can no longer be passed as it was",
    ]


def test_a_class_keeps_its_bases_and_members():
    class OldError(ValueError):
        def __init__(self):
            self.kept = self.lost = self._own = 1

        def __iter__(self): ...

    class NewError(Exception):
        def __init__(self): ...

        @property
        def kept(self): ...

    assert set(breaks_between(OldError, NewError)) == {
        "it is no longer a ValueError",
        "it.lost is gone",
        "it.__iter__ is gone",
    }
