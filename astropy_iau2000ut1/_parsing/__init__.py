"""Text as people and programs write it: encodings, ECSV, and dates."""
