from workbench.pages import page

page("nets").servable()
