"""From outcomes to the ground: sources of risk, the mesh, contours, transects and societal risk."""
