"""Food webs from users' files and from the catalog of published webs."""
