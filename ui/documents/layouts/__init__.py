"""Print layouts: the overview map, the alignment sheets and the report's figures, each from a .qpt template."""
