"""Results and point sets as pictures.

A `Chart` (`chart.py`) is plain data: two axes, and layers of points, lines, boxes, text or pixels. Most files here make
the charts of one subject, such as error against N, and load no plotting library. `elements.py` turns a chart into
ordinary HoloViews elements, which is what a result's `plot()` returns. `drawing.py` styles those for the dashboards and
reports, and `figures.py` puts new numbers into a figure that is already drawn.
"""
