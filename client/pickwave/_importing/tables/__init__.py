"""Reads CSV, TSV and XLSX files as people save them, and the values in their cells."""
