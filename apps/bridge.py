from workbench.pages import page

page("bridge").servable()
