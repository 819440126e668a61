"""One view of a page with a control or two and nothing else, for a notebook."""

from collections.abc import Sequence

import panel as pn

from workbench.common.arguments import check_option
from workbench.ui.model import PageModel
from workbench.ui.parts.controls import Control
from workbench.ui.viewer import PageViewer


class SingleFigure(PageViewer):
    def __init__(self, model: PageModel, controls: Sequence[str]) -> None:
        for name in controls:
            check_option(name, "a control", model.control_names())
        self._names = list(controls)
        super().__init__(model)

    def _arrange(self) -> pn.Column:
        self._controls = {name: Control(self.model, name) for name in self._names}
        row = pn.Row(
            *(each.layout for each in self._controls.values()),
            sizing_mode="stretch_width",
            max_width=800,
            styles={"gap": "1.5rem"},
        )
        return pn.Column(row, self.stage.layout, self.stage.notes, sizing_mode="stretch_width")

    def _pictured(self) -> PageModel:
        return self.model.snapshot()

    def _show_settings(self) -> None:
        for control in self._controls.values():
            control.follow()
