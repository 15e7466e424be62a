"""Reads CSV files and workbooks as people save them, and the values in their cells."""
