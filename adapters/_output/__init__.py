"""A report as a table, JSON, CSV, HTML or VTU."""
