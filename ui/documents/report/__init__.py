"""The PDF report. `blocks` says what a section can hold, and `pdf.write_report` prints it."""
