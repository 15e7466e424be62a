"""Settings that no export reveals. A draft shows them as comments, for the user to switch on."""

SHIFT = [
    "# To plan a working day, take the # from this section and from each shift line below.",
    "# [[shifts]]",
    '# id = "day"',
    '# hours = "06:00-14:30"  # A night shift is "22:00-06:00".',
    '# days = "Mon-Fri"',
    '# breaks = ["09:00-09:15", { hours = "11:00-11:30", sittings = 2 }]  # Lunch in two turns.',
]
PICKER = [
    '# shift = "day"',
    "# cost_per_hour = 22  # The wage. With it, cost_per_m may go.",
    '# skills = ["reach"]  # For locations that a floor rule gives required_skills.',
    "# capacity may also limit lines, units, weight_kg and volume_m3.",
]
TRUCK_LOAD = (
    "# capacity = { totes = 60, weight_kg = 900, volume_m3 = 8 }  # With it, the above may go."
)
CUT_OFF = [
    "# When the carrier calls, for orders to which the export gives no hour.",
    "# [[cut_offs]]",
    '# time = ["11:00", "14:00"]  # For one carrier, add a line: where = { Carrier = "DHL" }',
]
OPTIONS = [
    "# How to solve. A flag on the command line wins.",
    "# [options]",
    '# goal = "on-time"  # Miss the least, then defer the least, then cost the least.',
    '# time_limit = "30 s"',
]
