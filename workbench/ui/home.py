"""The home page: a tour of the dashboards, in the order in which to take them."""

import base64
import functools
from html import escape
from importlib import resources

from workbench.ui.markup import prose
from workbench.ui.model import PageModel

_INTRODUCTION = r"""
# Why choose points at random?

The average of a function over $N$ random points misses its integral by about $N^{-1/2}$: one more digit
costs a hundred times the work. Points that are spread evenly on purpose can come close to $N^{-1}$, and
that is quasi-Monte Carlo. Each page below makes one claim and gives you the controls to test it, to
break it and to repair it. They read best in order.
"""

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


@functools.cache
def home_html(models: tuple[type[PageModel], ...], link_suffix: str) -> str:
    cards = "".join(
        f'<a href="./{model.route}{link_suffix}">{_picture(model.route)}<div><h2>{number}. {escape(model.title)}</h2>'
        f"{prose(model.claim)}</div></a>"
        for number, model in enumerate(models, 1)
    )
    return f'{_STYLE}{prose(_INTRODUCTION)}<div class="tour">{cards}</div>'
