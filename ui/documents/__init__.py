"""What people read: the report, print layouts, charts and tables."""
