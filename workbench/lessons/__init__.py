"""The prose of the course as Markdown, with its reader: lessons, the pages' texts, and the glossary."""
