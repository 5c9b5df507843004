"""The hazard of a natural gas or hydrogen pipe: fires and blast."""
