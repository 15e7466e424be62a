"""Rule 10: cuts an order that no picker can carry into parts that are planned as orders."""
