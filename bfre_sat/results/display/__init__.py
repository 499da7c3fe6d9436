"""Answers as text and HTML for people, and as JSON and spreadsheets for programs."""
