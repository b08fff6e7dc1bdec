"""Libraries, symbols and tables, rendered from templates/."""
