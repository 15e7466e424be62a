"""Builds each warehouse from the site file and from the locations that the export names."""
