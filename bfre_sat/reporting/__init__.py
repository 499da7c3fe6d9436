"""Answers as text for people and as JSON for programs."""

from bfre_sat.reporting.plain_data import as_json
from bfre_sat.reporting.text import result_text, verdict_text

__all__ = ["as_json", "result_text", "verdict_text"]
