"""The prose of the course as Markdown: lessons in `course/`, the pages' texts in `pages/`, and the glossary.

`reading` parses a lesson into steps, each with its settings, and `library` holds those that are on offer.
"""
