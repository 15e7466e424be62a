"""The names by which people write the values of an enum."""

from google.protobuf.descriptor import EnumDescriptor


def enum_names(enum: EnumDescriptor) -> dict[str, int]:
    """Friendly names: GOAL_LAI_HWANG is "lai-hwang"."""
    unspecified, *values = enum.values
    prefix = unspecified.name.removesuffix("UNSPECIFIED")
    return {v.name.removeprefix(prefix).lower().replace("_", "-"): v.number for v in values}
