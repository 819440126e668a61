"""The buttons at a figure's corner. They act on the figures nearest to them in the page."""

import functools
from pathlib import Path


@functools.cache
def tools_script() -> str:
    source = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    return f'<script>if (!customElements.get("qmc-figure-tools")) {{ {source} }}</script>'


def buttons_html(action: str = "") -> str:
    """Save as SVG, and a button for `action`, which is `pin` or `unpin`. The page needs `tools_script` once."""
    return f'<qmc-figure-tools data-action="{action}"></qmc-figure-tools>'
