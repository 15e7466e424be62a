"""Lists the SDK's public names, and finds what a later list breaks of an earlier one."""

import dis
import inspect
import pkgutil
from importlib import import_module
from inspect import Parameter
from typing import Literal, Unpack, get_args, get_origin, get_type_hints

from google.protobuf.message import Message

import pickwave

_PROTOCOLS = {
    *("__enter__", "__exit__", "__aenter__", "__aexit__", "__iter__", "__next__", "__aiter__"),
    *("__anext__", "__await__", "__call__", "__len__", "__getitem__"),
}
# Only the SDK makes these, so their constructors are its own affair.
_RETURNED_ONLY = ("Jobs", "Stream", "ImportResult")
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_NAMED = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def list_names():
    """By dotted name, what it is."""
    names = {}
    for module in _public_modules(pickwave):
        names[module.__name__] = {"kind": "module"}
        for name in getattr(module, "__all__", None) or _generated_names(module):
            names |= describe(f"{module.__name__}.{name}", getattr(module, name))
    return names


def describe(name, value):
    if isinstance(value, type) and issubclass(value, Message):
        # `buf breaking` guards the fields.
        return {name: {"kind": f"message {value.DESCRIPTOR.full_name}"}}
    if isinstance(value, type):
        return _describe_class(name, value)
    if inspect.isroutine(value):
        is_async = inspect.iscoroutinefunction(value)
        kind = "async function" if is_async else "function"
        return {name: {"kind": kind, "parameters": _parameters(value)}}
    return {name: {"kind": "attribute"}}


def _public_modules(package):
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        name = f"{package.__name__}.{found.name}"
        if not found.name.startswith("_") and name != "pickwave.cli":
            yield from _public_modules(import_module(name))


def _generated_names(module):
    if descriptor := getattr(module, "DESCRIPTOR", None):
        return [*descriptor.message_types_by_name, *descriptor.enum_types_by_name]
    owners = {name: getattr(value, "__module__", "") for name, value in vars(module).items()}
    return [name for name, owner in owners.items() if owner == module.__name__ and name[0] != "_"]


def _describe_class(name, cls):
    bases = [base.__name__ for base in cls.__mro__[1:-1] if _is_public(base)]
    names = {name: {"kind": "class", "bases": bases}}
    if cls.__module__.endswith("_pb2_grpc"):
        return names
    if inspect.isfunction(cls.__init__) and not name.endswith(_RETURNED_ONLY):
        names[name]["parameters"] = _parameters(cls.__init__)
    package = cls.__module__.partition(".")[0]
    for base in reversed(cls.__mro__):
        if base.__module__.partition(".")[0] != package:
            continue
        for member in (*inspect.get_annotations(base), *_assigned_in(base.__init__), *vars(base)):
            if not member.startswith("_") or member in _PROTOCOLS:
                names |= describe(f"{name}.{member}", getattr(cls, member, None))
    return names


def _is_public(base):
    return base.__module__ == "builtins" or base.__name__ in pickwave.__all__


def _assigned_in(constructor):
    steps = dis.get_instructions(constructor) if inspect.isfunction(constructor) else ()
    return [step.argval for step in steps if step.opname == "STORE_ATTR"]


def _parameters(function):
    found = []
    for each in inspect.signature(function).parameters.values():
        if get_origin(each.annotation) is Unpack:
            [keywords] = get_args(each.annotation)
            for name, hint in get_type_hints(keywords).items():
                default = Parameter.empty if name in keywords.__required_keys__ else ...
                keyword = Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=hint)
                found.append(_parameter(keyword))
        elif each.name != "self":
            found.append(_parameter(each))
    return found


def _parameter(parameter):
    entry = {"name": parameter.name, "kind": parameter.kind.name}
    if parameter.default is not Parameter.empty:
        entry["default"] = repr(parameter.default)
    if choices := choices_in(parameter.annotation):
        entry["choices"] = choices
    return entry


def choices_in(hint):
    if get_origin(hint) is Literal:
        return [choice for choice in get_args(hint) if isinstance(choice, str)]
    return [choice for part in get_args(hint) for choice in choices_in(part)]


def lost_choices(old, new):
    """An entry without choices takes anything."""
    kept = new.get("choices")
    return ", ".join(choice for choice in old.get("choices", ()) if kept and choice not in kept)


def find_breaks(released, current):
    breaks = []
    for name, old in released.items():
        if (new := current.get(name)) is None:
            breaks.append(f"{name} is gone")
        elif new["kind"] != old["kind"]:
            breaks.append(f"{name} was {old['kind']} and is {new['kind']}")
        else:
            lost = [base for base in old.get("bases", ()) if base not in new["bases"]]
            breaks += [f"{name} is no longer a {base}" for base in lost]
            if "parameters" in old:
                changes = _changes(old["parameters"], new.get("parameters", []))
                breaks += [f"{name}: {change}" for change in changes]
    return breaks


def _changes(before, after):
    """What would fail, or mean something else, in a call that was written for `before`."""
    by_position = [each for each in after if each["kind"] in _POSITIONAL]
    by_name = {each["name"]: each for each in after if each["kind"] in _NAMED}
    kept = []
    for at, old in enumerate(before):
        name, ways = old["name"], []
        if old["kind"] in _POSITIONAL:
            ways.append(by_position[at] if at < len(by_position) else None)
        if old["kind"] in _NAMED:
            ways.append(by_name.get(name))
        new, *others = ways or [next((e for e in after if e["kind"] == old["kind"]), None)]
        if old["kind"] == "POSITIONAL_ONLY" and new and new["name"] != name:
            # It may be renamed, but not change places with another.
            others = [each for each in after if each["name"] == name]
        kept += [new, *others]
        if new is None or any(other is not new for other in others):
            yield f"{name} can no longer be passed as it was"
        elif "default" in old and not _keeps_default(old, new):
            yield f"the default of {name} was {old['default']}"
        elif lost := lost_choices(old, new):
            yield f"{name} no longer takes {lost}"
    for new in after:
        if new not in kept and "default" not in new and not new["kind"].startswith("VAR_"):
            yield f"{new['name']} is new and required"


def _keeps_default(old, new):
    # A key of **options has no default to compare.
    defaults = {old["default"], new.get("default")}
    return len(defaults) == 1 or ("Ellipsis" in defaults and None not in defaults)
