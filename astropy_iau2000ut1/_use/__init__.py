"""Everything that `use` alters in astropy and pyerfa. `replacements` is the list."""
