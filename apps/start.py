from workbench.pages import page

page("start").servable()
