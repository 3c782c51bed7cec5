"""Several files as one portfolio: each is a site, and the sites share crews."""
