"""Offers floor rules as comments, fitted to the columns and the codes at hand."""

from pickwave._importing.drafting.lines import comment, setting, toml
from pickwave._importing.tables.floor_headers import likely_floor_columns
from pickwave._importing.tables.numbers import possible_values
from pickwave._importing.tables.table import Table

WAYS = [
    '# aisle_directions = { up = "odd", down = "even" }  # Up is away from the front.',
    "# drop_off = [30, 0]  # Where tours end, if not at the dock.",
]
_MEANINGS = {
    "required_skills": "Only pickers with these skills pick there.",
    "extra_pick_time": "Added for each line.",
    "sequence_class": "A lower class is picked first.",
    "batch_group": "Orders of different groups never share a batch.",
}


def column_offers(table: Table, within: str = "") -> list[str]:
    """A commented setting for each unread column that may state a floor rule."""
    return [
        comment(setting(role, table.header[index], _MEANINGS[role], within=within))
        for role, index in likely_floor_columns(table).items()
        if role != "sequence_class" or _holds_numbers(table, index)
    ]


def rule_offers(table: Table, *, has_levels: bool) -> list[list[str]]:
    high = 'level = "4+"' if has_levels else 'location = "HIGH-*"'
    offers = [
        [
            "Floor rules. Each fits the lines that meet all its conditions.",
            "[[floor_rules]]",
            f'{high}  # Or by a column: where = {{ "Rack type" = "high" }}',
            f'required_skills = ["reach"]  # {_MEANINGS["required_skills"]}',
            'extra_pick_time = "40 s"',
        ]
    ]
    index = likely_floor_columns(table).get("sequence_class")
    if index is not None and not _holds_numbers(table, index):
        condition = f"where = {toml({table.header[index]: str(table.distinct(index)[0])})}"
    elif any(map(table.has, ("weight", "unit_weight"))):
        condition = 'unit_weight_over = "10 kg"'
    else:
        condition = 'where = { Category = ["Drinks", "Tins"] }'
    sequence = f"sequence_class = -1  # {_MEANINGS['sequence_class']} Other lines have 0."
    offers.append(["[[floor_rules]]", condition, sequence])
    return [list(map(comment, offer)) for offer in offers]


def _holds_numbers(table: Table, index: int) -> bool:
    return all(map(possible_values, table.distinct(index)))
