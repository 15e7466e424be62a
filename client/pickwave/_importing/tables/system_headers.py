"""The headers of Odoo, ERPNext, Shopify, Business Central, SAP and open WMSs.

Tiers and spellings are as in the vocabulary. These headers count only for a role that the
vocabulary leaves without a column, so that adding one never changes how an export is read.
"""

import re

from pickwave._importing.tables.vocabulary import TIERS

Tiers = tuple[frozenset[str], ...]


def _tiers(*tiers: str) -> Tiers:
    return tuple(frozenset(tier.split()) for tier in tiers)


LINE_PREFIX = re.compile(
    r"((detailed )?operations( without package)?|(stock |product )?moves?( not in package)?"
    r"|(stock move|move|order) lines?|move(_line)?_ids(_without_package)?|order_line)\s*/"
    r"|line ?item[ _:]|line:",
    re.IGNORECASE,
)
"""What a field of the order's lines starts with, as in "Operations/From" or "Lineitem sku"."""
NAME_SUFFIX = re.compile(r"/\s*((display|complete|full location|location)[ _])?name$", re.I)
"""What Odoo adds to a field that refers to another record."""

BINS = _tiers(
    "sourcestoragebin srcstoragebin srcestoragebin sourcestorbin srcbin srcebin fromstoragebin "
    "pickingbin pickinglocation vonlagerplatz vonplatz vlpla lgpla lgpbe lagerplatzcode "
    "storbin stgebin srcestorbin srcstorbin"
)
"""Headers that mean a bin and never a stock area."""
PLACE_TIERS = TIERS["location"][2:]
"""Headers that mean a bin in one system, and a stock area or a building in another."""
WAREHOUSES_AS_BINS = _tiers("sourcewarehouse fromwarehouse swarehouse", "warehouse")
"""ERPNext has no bins: each is a warehouse of its own."""

READ_TIERS: dict[str, Tiers] = {
    "order": _tiers(
        "againstsalesorder salesdocument salesdoc sddocument sourceno outbounddelivery "
        "outbounddeliveryorder deliveryorder deliverydocument lieferung vbeln docno "
        "customerorderno clientorderno requisition requisitionnumber stockmovement "
        "stockmovementid requestnumber incrementid",
        "reference transferreference transfer picking pickingid",
        "sourcedocument transfersourcedocument origin herkunftsnr",
        "transferorder transferordernumber transferorderno tonumber tanum transportauftrag "
        "warehouseorder whseorder pickingorder pickingorderno pickingordernumber",
        "name",
        "id",
    ),
    "location": (
        *BINS,
        *TIERS["location"],
        *_tiers("from pickfrom", "shelfno shelflocation stocklocationname locator locatorcode"),
    ),
    "sku": (
        *_tiers(
            "sku variantsku productsku productinternalreference internalreference "
            "productiddefaultcode defaultcode matnr artikelnr itemdatano"
        ),
        *TIERS["sku"][1:],
    ),
    "quantity": (
        *_tiers("qtytohandle quantitytohandle"),
        *TIERS["quantity"],
        *_tiers(
            "sourcetargetqty sourcetargetquantity srcetargetqty srctargetqty srctrgtqty "
            "srctrgtqtybuom targetqty targetquantity vsolm",
            "srctrgtqtyauom vsola",
            "deliveryquantity deliveryqty delivqty dlvqty actualdeliveryqty lfimg liefermenge",
            "qtyoutstanding outstandingquantity qtytoship fulfillablequantity quantityrequired "
            "quantityrequested requestedquantity",
            "demand initialdemand productuomqty productqty",
        ),
    ),
    "due_time": _tiers(
        "datedeadline deliverydate deliverytime deliverydatetime delivdate lieferdatum lfdat",
        "requesteddeliverydate promiseddeliverydate planneddeliverydate",
    ),
}
"""What the import reads by itself."""

DRAFT_TIERS: dict[str, Tiers] = {
    "sku": _tiers("productbarcode productname itemname"),
    "quantity": _tiers("reserved reservedqty reservedquantity", "stockqty"),
    "due_time": _tiers(
        "shipbydate fulfillby shipmentdate plannedshipmentdate shipdate shippingdate "
        "requestedshipdate plannedgidate plannedgoodsmovementdate goodsissuedate wadat",
        "scheduleddate promiseddate requireddate commitmentdate",
    ),
    "warehouse": _tiers("lgnum warehousecomplex lagernummer", "locationcode", "plant werks"),
    "weight": _tiers("brgew loadingweight bruttogewicht", "netweight ntgew"),
    "unit_weight": _tiers("productweight variantweight grams variantgrams"),
    "volume": _tiers("cubage volum loadingvolume"),
    "unit_volume": _tiers("productvolume"),
    "weight_unit": _tiers("gewei"),
    "volume_unit": _tiers("voleh"),
}
"""What is too unsure to be read unasked. A drafted site file proposes it."""

CODE_PARTS = _tiers("aisle row gang", "bay rack section column", "shelf level tier", "position")
"""The columns of a location that is given in parts, from the largest to the smallest."""

LIST_KEYS = _tiers("fulllocationname completename code name")
"""What a table of all locations may call its locations."""
