"""Make webs, and change them."""
