"""The planner's page: its static files, and the routes that only it calls.

The server keeps nothing between those calls. The browser holds the export and the site file, and
sends them with each.
"""
