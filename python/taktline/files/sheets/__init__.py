"""Spreadsheets: CSV, TSV and XLSX."""
