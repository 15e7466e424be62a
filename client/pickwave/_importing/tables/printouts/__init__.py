"""What a printed or grouped list adds to its lines: rules, page headers, totals and group rows."""
