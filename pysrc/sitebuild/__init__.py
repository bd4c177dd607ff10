"""What build.py calls. None of it is shipped, in the site or in the package."""
