"""What each step of the course says and asks, in terms of the numbers that its scene shows.

`CLAIMS[lesson]` has a function for each step. It gets the step's scene and that of the step before, and lists
(value, least, greatest). `ANSWERS[lesson][step number]` gets the same two, and works out the step's question: for a
choice, whether each answer is true; for a number, that number; for a setting, whether the scene is the one asked for.
"""

from tests.lessons.claims import foundations, methods, papers, theory

CLAIMS = foundations.CLAIMS | papers.CLAIMS | methods.CLAIMS | theory.CLAIMS
ANSWERS = foundations.ANSWERS | papers.ANSWERS | methods.ANSWERS | theory.ANSWERS
