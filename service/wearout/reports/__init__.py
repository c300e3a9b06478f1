"""Results as pages, charts and spreadsheets."""
