"""Models run on the tables: trends, growth fits, forecasts, time to fix, and studies."""
