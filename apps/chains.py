from workbench.pages import page

page("chains").servable()
