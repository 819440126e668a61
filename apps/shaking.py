from workbench.pages import page

page("shaking").servable()
