"""What the author of a page uses: a `PageModel` of settings, views that yield `Scene`s, and the `PageViewer`.

`parts` has the components that a viewer is made of. `server` serves viewers to many visitors, and holds every
workaround for Panel and Bokeh.
"""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
