from workbench.pages import page

page("cubature").servable()
