"""Pages: views, forms, templates, styles and scripts. No rules live here."""
