"""How to read CSV, workbooks, JSON, XML, HTML, packed files and dates. It knows no tracker."""
