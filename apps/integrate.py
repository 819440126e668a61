from workbench.pages import page

page("integrate").servable()
