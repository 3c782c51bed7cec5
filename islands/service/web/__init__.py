"""The service over HTTP: who gets in, the routes and the pages."""
