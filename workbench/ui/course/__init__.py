"""The course as HTML, the same for a served page and a static one.

`assets` has the look and the scripts, `links` the addresses, `steps` a step of a lesson, and `outline` the header, the
home page and the syllabus. A student's answers and progress stay in the browser, with `guide.js`.
"""
