"""Commands. No science lives here."""
