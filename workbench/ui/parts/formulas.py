"""TeX as MathML, which a browser typesets with no script."""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# TeX can also ask for links and styles, which are left out.
_ATTRIBUTES = {"display", "mathvariant", "stretchy", "fence", "form", "accent", "width", "lspace", "rspace"}
_ATTRIBUTES |= {"displaystyle", "columnalign"}
# The converter lays these out only under another name.
_ALIGNED = re.compile(r"\\(begin|end)\{(?:aligned|gathered|gather\*?|eqnarray\*?)\}")
_CODE = re.compile(r"(^ *(?:```|~~~).*?^ *(?:```|~~~)|`[^`\n]*`)", re.MULTILINE | re.DOTALL)
# Without such a sign, \[1\] is only Markdown's way to write brackets.
_IS_MATHEMATICS = re.compile(r"[\\^_=<>]|^[A-Za-z]$")


def _written(element: Element) -> str:
    attributes = "".join(f' {k}="{escape(v)}"' for k, v in element.attrib.items() if k in _ATTRIBUTES)
    inside = escape(unescape(element.text or "")) + "".join(map(_written, element))
    return f"<{element.tag}{attributes}>{inside}</{element.tag}>"


def mathml(tex: str, is_display: bool) -> str:
    return _written(convert_to_element(_ALIGNED.sub(r"\\\1{split}", tex), display="block" if is_display else "inline"))


def _in_dollars(text: str) -> str:
    def between(dollars: str, match: re.Match[str]) -> str:
        return f"{dollars}{match[1].strip()}{dollars}" if _IS_MATHEMATICS.search(match[1].strip()) else match[0]

    text = re.sub(r"(?<!\\)\\\((.+?)\\\)", lambda match: between("$", match), text)
    return re.sub(r"(?<!\\)\\\[(.+?)\\\]", lambda match: between("$$", match), text, flags=re.DOTALL)


def _respelled(text: str) -> str:
    lines, is_open = [], False
    for line in _in_dollars(text).split("\n"):
        if line.lstrip().startswith("|"):
            # A bar in a formula would end the table's cell.
            line = re.sub(r"\$(?=\S)[^$]*(?<=\S)\$(?!\d)", lambda m: re.sub(r"(?<!\\)\|", r"\\vert{}", m[0]), line)
        is_fence = line.strip() == "$$"
        lines += ["", line] if is_fence and not is_open else [line]
        is_open ^= is_fence
    return "\n".join(lines)


def with_formulas_as_meant(markdown: str) -> str:
    """LaTeX's own brackets become dollars, and a formula between lines of `$$` becomes a paragraph. Code is kept."""
    return "".join(part if place % 2 else _respelled(part) for place, part in enumerate(_CODE.split(markdown)))
