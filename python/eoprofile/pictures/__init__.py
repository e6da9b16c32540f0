"""Results as matplotlib pictures. Importing this package does not load matplotlib."""
