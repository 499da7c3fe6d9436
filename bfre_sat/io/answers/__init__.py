"""Answers for programs: records, JSON and spreadsheets."""
