"""What a method that gives a bound or a proof knows of the model's rules."""

from dataclasses import dataclass

from pickwave_service.domain.rules import Rule


@dataclass(frozen=True, slots=True)
class Scope:
    """A method is left out for a problem with a rule that it does not name here."""

    models: frozenset[Rule]
    ignores: frozenset[Rule] = frozenset()
    """Rules that only remove plans or make them worse, so that a bound without them holds."""

    def unknown(self, rules: frozenset[Rule]) -> frozenset[Rule]:
        return rules - self.models - self.ignores

    def covers(self, rules: frozenset[Rule]) -> bool:
        return not self.unknown(rules)
