"""Markdown as HTML, with tables, formulas as MathML, and two kinds of link that the author writes.

`[runs](term:run)` opens a definition in place, and `[random points](colour:random)` takes a colour of the palette.
A teacher's text passes through here too, so HTML in it stays text, and an image is embedded and never fetched.
"""

import base64
import functools
import re
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from workbench.lessons.library import Term, glossary
from workbench.lessons.reading import comparable
from workbench.plots.palette import PALETTE
from workbench.ui.parts.formulas import mathml, with_formulas_as_meant

GREATEST_IMAGE = 2**20
_IMAGE_TYPES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp", ".svg": "svg+xml"}
_SPACED_IMAGE = re.compile(r'(!\[[^]\n]*\]\()([^()<>"\n]* [^()<>"\n]*\.\w+)\)')
_TOGGLE = "const open = this.ariaExpanded != 'true'; this.ariaExpanded = open; this.nextElementSibling.hidden = !open"
_PRESS = "if (['Enter', ' '].includes(event.key)) { event.preventDefault(); this.click() }"
# A real button could not break across lines, and would part from its full stop.
_TERM = f'<span class="term" role="button" tabindex="0" aria-expanded="false" onclick="{_TOGGLE}" onkeydown="{_PRESS}">'


class ProseError(ValueError):
    def __init__(self, reason: str, source: str) -> None:
        super().__init__(reason)
        self.source = source
        """The piece of Markdown that is at fault."""


def _formula(tex: str, options: dict[str, Any]) -> str:
    try:
        return mathml(tex, options["display_mode"])
    except Exception:  # The converter's errors have no common base.
        raise ProseError(f"the formula ${tex[:60]}$ cannot be read as TeX", tex) from None


def _plain(name: str) -> str:
    return comparable(name).replace("-", "").replace("'", "")


def find_term(name: str) -> Term:
    """By any of its spellings, with hyphens for spaces, in the singular or the plural."""
    terms = {_plain(spelling): term for term in glossary() for spelling in term.spellings}
    if term := terms.get(_plain(name)) or terms.get(_plain(name).removesuffix("s")):
        return term
    raise ProseError(f"the glossary has no term {name[:40]!r}; the home page lists those that it has", name)


def _open_link(renderer: Any, tokens: Sequence[Token], place: int, options: Any, env: dict[str, Any]) -> str:
    scheme, _, name = unquote(str(tokens[place].attrs["href"])).partition(":")
    if scheme.lower() == "term":
        end = next(k for k in range(place, len(tokens)) if tokens[k].type == "link_close")
        term = find_term(name or "".join(token.content or " " for token in tokens[place + 1 : end]))
        env["closing"] = f'</span><span class="meaning" hidden>{escape(term.meaning)}</span>'
        return _TERM
    if scheme.lower() in ("colour", "color"):
        if name.lower() not in PALETTE:
            raise ProseError(f"there is no colour {name[:40]!r}; choose from {', '.join(PALETTE)}", f"{scheme}:{name}")
        env["closing"] = "</span>"
        return f'<span class="tint {name.lower()}">'
    env["closing"] = "</a>"
    return str(renderer.renderToken(tokens, place, options, env))


def _image_data(source: str, folder: Path | None) -> str:
    file = (folder or Path()).joinpath(source.replace("\\", "/").replace("\0", ""))
    if folder is None or ":" in source or not file.resolve().is_relative_to(folder.resolve()):
        raise ValueError(f"the image {source[:60]!r} must be a file in the lesson's folder, or below it")
    if file.suffix.lower() not in _IMAGE_TYPES:
        raise ValueError(f"the image {source[:60]!r} must be one of {', '.join(_IMAGE_TYPES)}")
    if not file.is_file():
        raise ValueError(f"there is no image {source[:60]!r} beside the lesson")
    if file.stat().st_size > GREATEST_IMAGE:
        raise ValueError(f"the image {source[:60]!r} is larger than {GREATEST_IMAGE // 2**20} MiB")
    return f"data:image/{_IMAGE_TYPES[file.suffix.lower()]};base64,{base64.b64encode(file.read_bytes()).decode()}"


def _image(_: Any, tokens: Sequence[Token], place: int, options: Any, env: dict[str, Any]) -> str:
    source, words = str(tokens[place].attrs["src"]), escape(tokens[place].content)
    try:
        return f'<img alt="{words}" src="{_image_data(unquote(source), env["folder"])}">'
    except (ValueError, OSError):
        is_address = source.lower().startswith(("http://", "https://"))
        return f'<a href="{escape(source)}">{words or escape(source)}</a>' if is_address else f"[{words or 'image'}]"


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.use(
    dollarmath_plugin, allow_labels=False, allow_space=False, allow_digits=False, double_inline=True, renderer=_formula
)
_MARKDOWN.add_render_rule("link_open", _open_link)
_MARKDOWN.add_render_rule("link_close", lambda _, tokens, place, options, env: env["closing"])
_MARKDOWN.add_render_rule("image", _image)
_MARKDOWN.add_render_rule("table_open", lambda *_: '<div class="scroll" tabindex="0"><table>')
_MARKDOWN.add_render_rule("table_close", lambda *_: "</table></div>")


def _as_meant(markdown: str) -> str:
    """Markdown wants an image's name in angle brackets if it has a space."""
    return _SPACED_IMAGE.sub(r"\1<\2>)", with_formulas_as_meant(markdown))


@functools.lru_cache(maxsize=1024)
def prose(markdown: str, folder: Path | None = None) -> str:
    """Images are looked for in `folder`."""
    return str(_MARKDOWN.render(_as_meant(markdown), {"folder": folder}))


def phrase(markdown: str, folder: Path | None = None) -> str:
    """One line, with no paragraph around it."""
    return str(_MARKDOWN.renderInline(_as_meant(markdown), {"folder": folder}))


def without_links(markdown: str) -> str:
    """One line, to stand inside a link of its own."""
    return phrase(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", markdown))


def unshown_images(markdown: str, folder: Path) -> Iterator[tuple[str, str]]:
    """Each one's source, and the reason."""
    for token in (child for block in _MARKDOWN.parse(_as_meant(markdown)) for child in block.children or ()):
        if token.type == "image":
            try:
                _image_data(source := unquote(str(token.attrs["src"])), folder)
            except (ValueError, OSError) as error:
                yield source, str(error)


@functools.cache
def glossary_html() -> str:
    entries = (f"<dt>{escape(', '.join(term.spellings))}</dt><dd>{escape(term.meaning)}</dd>" for term in glossary())
    return f'<dl class="glossary">{"".join(entries)}</dl>'
