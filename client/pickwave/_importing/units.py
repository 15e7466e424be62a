"""Units of measure, each as a multiple of the one that a problem uses."""

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
KILOGRAMS = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237, "oz": 0.028349523125}
CUBIC_METRES = {"m3": 1.0, "l": 0.001, "cm3": 1e-6, "ft3": 0.028316846592, "in3": 1.6387064e-5}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}

_SPELLINGS = {
    "m": "metre meter",
    "cm": "centimetre centimeter",
    "mm": "millimetre millimeter",
    "ft": "foot feet",
    "in": "inch inches",
    "kg": "kilo kilogram kgs",
    "g": "gram gr",
    "t": "tonne",
    "lb": "pound lbs",
    "oz": "ounce",
    "m3": "cbm m³",
    "l": "litre liter ltr dm3 dm³",
    "cm3": "ccm ml cm³",
    "ft3": "cuft cbf ft³",
    "in3": "cuin in³",
    "s": "sec second",
    "min": "minute",
    "h": "hr hour",
}
_SYMBOLS = {
    spelling + plural: symbol
    for symbol, spellings in _SPELLINGS.items()
    for spelling in spellings.split()
    for plural in ("", "s")
} | {"mins": "min"}


def unit_symbol(word: str) -> str:
    """The symbol for a unit as people spell it, such as "ft" for "Feet"."""
    word = word.strip().casefold()
    return _SYMBOLS.get(word, word)


def scaled(value: float, factor: float) -> float:
    """Rounded, so that 320 cm and 3.2 m are the same number."""
    return round(value * factor, 9)
