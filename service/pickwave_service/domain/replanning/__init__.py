"""Rules 16 to 18: takes started work out of a problem, and puts it back into the plan."""
