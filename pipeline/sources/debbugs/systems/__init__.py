"""Files that list the packages of a system or of a release."""
