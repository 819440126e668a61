from workbench.pages import page

page("controls").servable()
