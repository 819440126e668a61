from workbench.pages import page

page("levels").servable()
