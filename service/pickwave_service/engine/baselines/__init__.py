"""Plans made by simple rules, against which savings are measured."""
