"""Reads files of bounded size, and decodes their text."""
