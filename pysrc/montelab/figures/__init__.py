"""The figures, one lab a file. Only this package imports matplotlib."""
