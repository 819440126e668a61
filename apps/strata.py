from workbench.pages import page

page("strata").servable()
