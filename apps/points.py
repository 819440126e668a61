from workbench.pages import page

page("points").servable()
