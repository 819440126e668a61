"""For the lessons of the pages ."""

CLAIMS = {}

ANSWERS = {}
