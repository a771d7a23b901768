"""The field's standard measures of a web. An undefined one is left out, None or NaN."""
