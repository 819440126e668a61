from workbench.pages import page

page("home").servable()
