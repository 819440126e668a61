"""Markdown as HTML, with formulas as MathML and with terms that open their definitions in place.

A teacher's text passes through here too, so HTML in it stays text, and images, which would be fetched, are not shown.
"""

import functools
import re
from html import escape, unescape
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from workbench.lessons.library import Term, glossary
from workbench.lessons.reading import Lesson

# TeX can also ask for links and styles, which are left out.
_MATH_ATTRIBUTES = {"display", "mathvariant", "stretchy", "fence", "form", "accent", "width", "lspace", "rspace"}
_TOGGLE = "const open = this.ariaExpanded != 'true'; this.ariaExpanded = open; this.nextElementSibling.hidden = !open"
_KEEPS_ITS_TEXT = re.compile(r"<(/?)(?:a|code|math|h[1-6])\b")


def _mathml(element: Element) -> str:
    attributes = "".join(f' {k}="{escape(v)}"' for k, v in element.attrib.items() if k in _MATH_ATTRIBUTES)
    inside = escape(unescape(element.text or "")) + "".join(map(_mathml, element))
    return f"<{element.tag}{attributes}>{inside}</{element.tag}>"


def _formula(tex: str, options: dict[str, Any]) -> str:
    try:
        return _mathml(convert_to_element(tex, display="block" if options["display_mode"] else "inline"))
    except Exception:  # The converter's errors have no common base.
        raise ValueError(f"the formula ${tex[:60]}$ cannot be read as TeX") from None


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .disable("image")
    .use(dollarmath_plugin, allow_labels=False, allow_space=False, allow_digits=False, renderer=_formula)
)


@functools.cache
def _terms() -> tuple[re.Pattern[str], dict[str, Term]]:
    terms = {spelling.lower(): term for term in glossary() for spelling in term.spellings}
    spellings = "|".join(re.escape(each) for each in sorted(terms, key=len, reverse=True))
    return re.compile(rf"(?<![\w-])({spellings})s?(?![\w-])", re.IGNORECASE), terms


def with_terms(html: str) -> str:
    """Make the first mention of each term of the glossary a button that opens its definition."""
    (pattern, terms), seen, depth = _terms(), set(), 0

    def button(match: re.Match[str]) -> str:
        if (term := terms.get(match[1].lower())) is None or term in seen:
            return match[0]
        seen.add(term)
        return (
            f'<button type="button" class="term" aria-expanded="false" onclick="{_TOGGLE}">{match[0]}</button>'
            f'<span class="meaning" hidden>{escape(term.meaning)}</span>'
        )

    parts = re.split(r"(<[^>]*>)", html)
    for place, part in enumerate(parts):
        if tag := _KEEPS_ITS_TEXT.match(part):
            depth += -1 if tag[1] else 1
        elif not (depth or part.startswith("<")):
            parts[place] = pattern.sub(button, part.replace("&#x27;", "'"))
    return "".join(parts)


@functools.lru_cache(maxsize=1024)
def prose(markdown: str, terms: bool = True) -> str:
    html = str(_MARKDOWN.render(markdown))
    return with_terms(html) if terms else html


@functools.cache
def glossary_html() -> str:
    entries = (f"<dt>{escape(', '.join(term.spellings))}</dt><dd>{escape(term.meaning)}</dd>" for term in glossary())
    return f'<dl class="glossary">{"".join(entries)}</dl>'


def step_html(lesson: Lesson, number: int) -> str:
    step = lesson.steps[number - 1]
    return (
        f'<p class="help">{escape(lesson.title)}: step {number} of {len(lesson.steps)}</p>'
        f"<h2>{escape(step.title)}</h2>{prose(step.prose)}"
    )
