"""Turns an export of order lines and a site file into a problem.

Each layer imports only from those below it:

    drafting           a first site file for an export
    importer, result   the import from start to end
    floor              skills, extra times, sequence classes and batch groups
    orders             rows into orders: filters, loads, times and attributes
    columns            the roles that only cells can settle
    layouts            warehouses, and each line's place
    site               the site file
    tables             CSV and workbooks, their headers, numbers and times
    files              bytes into text
    findings, units    faults and warnings; units of measure
"""
