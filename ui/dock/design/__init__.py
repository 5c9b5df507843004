"""The Improve tab, which holds the design tools. Start at `panel.DesignPanel`."""
