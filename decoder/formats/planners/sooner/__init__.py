"""Finding, in a P6 or MS Project file, the changes that could finish it sooner."""
