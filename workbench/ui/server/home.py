"""The home page: a tour of the dashboards, in the order in which to take them."""

import base64
import functools
from html import escape
from importlib import resources
from urllib.parse import urlencode

from workbench.lessons.library import lessons_of, page_text
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import prose

_STYLE = """<style>
.tour { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 14px; margin: 12px 0; }
.tour a { color: inherit; text-decoration: none; border: 1px solid #8886; border-radius: 6px; overflow: hidden; }
.tour a:hover, .tour a:focus-visible { outline: 2px solid #1f83c4; }
.tour img { width: 100%; aspect-ratio: 11 / 5; object-fit: contain; background: #fff; display: block; }
.tour div { padding: 0 12px 4px; }
.wb .tour h2 { margin-top: 8px; font-size: 16px; }
.wb .tour p { font-size: 13px; }
</style>"""


def _picture(route: str) -> str:
    file = resources.files(__package__) / "pictures" / f"{route}.png"
    if not file.is_file():
        return ""
    return f'<img alt="" src="data:image/png;base64,{base64.b64encode(file.read_bytes()).decode()}">'


def _first_lesson(route: str) -> str:
    return escape(f"./{route}?{urlencode({'lesson': next(iter(lessons_of(route)))})}")


@functools.cache
def home_html(models: tuple[type[PageModel], ...]) -> str:
    cards = "".join(
        f'<a href="{_first_lesson(model.route)}">{_picture(model.route)}'
        f"<div><h2>{number}. {escape(model.title)}</h2>{prose(page_text(model.route).claim)}</div></a>"
        for number, model in enumerate(models, 1)
    )
    introduction = prose("\n\n".join(page_text("home")))
    return f'{_STYLE}{introduction}<div class="tour">{cards}</div>'
