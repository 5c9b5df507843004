"""What differs between QGIS versions and systems; background tasks; missing packages."""
