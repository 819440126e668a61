from workbench.pages import page

page("adapt").servable()
