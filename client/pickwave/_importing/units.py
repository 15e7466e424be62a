"""Units of measure, each as a multiple of the one that a problem uses."""

LARGEST_VALUE = 1e9
"""Of any setting or cell, in the problem's unit."""
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
KILOGRAMS = {"kg": 1.0, "g": 0.001, "mg": 1e-6, "t": 1000.0, "lb": 0.45359237, "oz": 0.028349523125}
CUBIC_METRES = {
    "m3": 1.0,
    "l": 0.001,
    "cm3": 1e-6,
    "mm3": 1e-9,
    "ft3": 0.028316846592,
    "in3": 1.6387064e-5,
}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}

# With the codes of SAP and of UN/ECE Recommendation 20. A "ton" or a "gallon" has several sizes.
_SPELLINGS = {
    "m": "metre meter",
    "cm": "centimetre centimeter",
    "mm": "millimetre millimeter",
    "ft": "foot feet",
    "in": "inch inches",
    "kg": "kilo kilogram kilogramm kilogramme kgs kgm",
    "g": "gram gramm gramme gr grm",
    "mg": "milligram mgm",
    "t": "tonne metricton to tne",
    "lb": "pound lbs lbr",
    "oz": "ounce onz",
    "m3": "cbm m³ mtq cubicmetre cubicmeter",
    "l": "litre liter ltr dm3 dm³ cdm cd3 dmq",
    "cm3": "ccm cc ml cm³ cmq mlt millilitre milliliter cubiccentimetre cubiccentimeter",
    "mm3": "mm³ mmq",
    "ft3": "cuft cbf cft ft³ ftq cubicfoot cubicfeet",
    "in3": "cuin in³ inq cubicinch cubicinches",
    "s": "sec second",
    "min": "minute",
    "h": "hr hour",
}
_SYMBOLS = {
    spelling + plural: symbol
    for symbol, spellings in _SPELLINGS.items()
    for spelling in (symbol, *spellings.split())
    for plural in ("", "s")
    if not (plural and spelling == symbol)
} | {"mins": "min"}
_PIECES = (
    *("pc", "pce", "piece", "pièce", "ea", "each", "eache", "unit", "unité", "un", "item", "x"),
    *("no", "nr", "st", "stk", "stück", "stuk", "ud", "pz", "szt", "c62", "h87"),
)


def unit_symbol(word: str) -> str:
    """The symbol for a unit as people spell it, such as "ft" for "Feet"."""
    word = word.strip().casefold()
    return _SYMBOLS.get(_bare(word), word)


def is_piece(word: str) -> bool:
    """Whether a quantity in this unit counts single items."""
    return _bare(word.casefold()).removesuffix("s") in _PIECES


def _bare(word: str) -> str:
    return word.replace("(s)", "").replace(" ", "").removesuffix(".")


def scaled(value: float, factor: float) -> float:
    """Rounded, so that 320 cm and 3.2 m are the same number."""
    return round(value * factor, 9)
