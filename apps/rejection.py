from workbench.pages import page

page("rejection").servable()
