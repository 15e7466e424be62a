"""The headers that are recognised without a mapping, by the role of their column.

Each role has tiers, and a header of an earlier tier wins. Spellings are in lower case, without
accents, spaces or punctuation.
"""

from pickwave._importing.units import CUBIC_METRES, KILOGRAMS, METRES, SECONDS

_ID_ENDINGS = ("id", "no", "nr", "nbr", "num", "number", "code", "ref", "key", "nummer")


def _ids(stems: str, others: str = "") -> frozenset[str]:
    """Each stem, alone and with each ending that marks an id."""
    spellings = {stem + ending for stem in stems.split() for ending in ("", *_ID_ENDINGS)}
    return frozenset(spellings | set(others.split()))


def _coded(stems: str) -> frozenset[str]:
    return _ids(stems) - set(stems.split())


def _times(stems: str, others: str = "") -> frozenset[str]:
    endings = ("", "at", "by", "on", "date", "time", "datetime", "timestamp")
    spellings = {stem + ending for stem in stems.split() for ending in endings}
    return frozenset(spellings | set(others.split()))


def _words(words: str) -> frozenset[str]:
    return frozenset(words.split())


TIERS: dict[str, tuple[frozenset[str], ...]] = {
    "order": (
        _coded("order salesorder so dn auftrag auftrags bestell commande pedido"),
        _ids("order salesorder so customerorder outboundorder auftrag commande pedido ordine"),
        _ids("dn deliverynote pickorder picklist shipment ord", "ordername orderreference"),
        _ids("delivery document doc"),
    ),
    "line": (_coded("line orderline") | _words("orderline"), _words("line linenum posnr")),
    "sku": (
        _ids("sku"),
        _coded("item goods product article material part stock artikel articulo"),
        _words("item goods product article material artikel articulo"),
        _words("ean upc gtin barcode"),
    ),
    "quantity": (
        _words("pickqty pickquantity qtytopick quantitytopick topick"),
        _words("quantity qty pcs pieces menge quantite cantidad quantita aantal anzahl"),
        _words("orderqty orderquantity orderedqty orderedquantity qtyordered quantityordered"),
        _words("goodsqty itemqty lineqty itemquantity linequantity qte units eaches"),
    ),
    "location": (
        _ids("binlocation picklocation pickbin pickface pickslot sourcebin frombin"),
        _ids("bin storagebin lagerplatz", "binname"),
        _ids("location loc slot emplacement ubicacion locatie", "locationname"),
        _ids("storagelocation fromlocation sourcelocation stocklocation"),
    ),
    "warehouse": (
        _coded("warehouse wh whs whse"),
        _words("warehouse wh whs whse warehousename lager entrepot almacen magazijn"),
    ),
    "destination": (_ids("destination dest"), _ids("shipto deliverto"), _ids("route store")),
    "priority": (_words("priority prio orderpriority prioritat priorite prioridad"),),
    "totes": (_words("totes totecount numberoftotes"),),
    "release_time": (_times("release released", "notbefore earlieststart"),),
    "due_time": (
        _times("due deadline"),
        _times("cutoff", "deliverby shipby requiredby needby deliverydeadline liefertermin"),
    ),
    "weight": (_words("lineweight totalweight"), _words("weight grossweight gewicht poids peso")),
    "unit_weight": (_words("unitweight itemweight weighteach weightperunit weightperpiece"),),
    "volume": (_words("linevolume totalvolume"), _words("volume cube volumen")),
    "unit_volume": (_words("unitvolume itemvolume volumeeach volumeperunit volumeperpiece"),),
    "order_weight": (_words("orderweight ordertotalweight totalorderweight shipmentweight"),),
    "order_volume": (_words("ordervolume ordertotalvolume totalordervolume shipmentvolume"),),
    # A bare "Unit" or "UoM" may belong to any measure, so its place and its cells decide.
    "quantity_unit": (_words("quantityunit qtyunit quantityuom qtyuom mengeneinheit"),),
    "weight_unit": (_words("weightunit weightuom unitofweight wun gewichtseinheit"),),
    "volume_unit": (_words("volumeunit volumeuom unitofvolume vun volumeneinheit"),),
    "x": (_words("x xcoord xcoordinate coordx coordinatex posx xpos positionx locationx locx"),),
    "y": (_words("y ycoord ycoordinate coordy coordinatey posy ypos positiony locationy locy"),),
    "coordinates": (_words("coord coords coordinate coordinates xy"),),
    # These restrict the plan, so they are read only where the site file names their columns.
    "required_skills": (),
    "extra_pick_time": (),
    "sequence_class": (),
    "batch_group": (),
}
EXPORT_ROLES = tuple(TIERS)
FLOOR_ROLES = ("required_skills", "extra_pick_time", "sequence_class", "batch_group")
LOCATIONS_ROLES = ("location", "warehouse", "x", "y", "coordinates", *FLOOR_ROLES)

UNITS = {
    "weight": KILOGRAMS,
    "unit_weight": KILOGRAMS,
    "order_weight": KILOGRAMS,
    "order_volume": CUBIC_METRES,
    "volume": CUBIC_METRES,
    "unit_volume": CUBIC_METRES,
    "x": METRES,
    "y": METRES,
    "coordinates": METRES,
    "extra_pick_time": SECONDS,
}
"""The units that a header may name, as in "Weight (lb)" or "x_cm"."""
