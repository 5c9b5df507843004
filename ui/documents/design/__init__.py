"""How the design tools' advice is shown, in the dock, the report and the terminal alike. Nothing here needs QGIS."""
