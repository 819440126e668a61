from workbench.pages import page

page("convergence").servable()
